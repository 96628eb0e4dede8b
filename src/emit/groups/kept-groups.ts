// A snapshot has a group as a tuple: its keys, then each call's fields and what its DISTINCT has seen.
import { join, runtime, target, ts, type Fragment, type Name } from "../../code/fragment.js";
import { binding, block, closure, ifRead, RETURN, returning } from "../../code/statement.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, orNull } from "../../code/value.js";
import { invoke } from "../../functions/shorthand.js";
import { snapshotCodec, withCodecs } from "../../functions/snapshot-codec.js";
import { nodesOf, sharingOf } from "../../ir/plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import type { Flow } from "../operators/flow.js";
import { holding } from "../state/kept-state.js";
import { keyValueCodec } from "../state/keys.js";
import { fieldIn } from "./accumulators.js";
import type { Groups } from "./groups.js";

interface Place {
  readonly name: Name;
  readonly type: Fragment;
  readonly codec: Fragment | undefined;
}

/** The places of one call in a tuple. */
interface CallPlaces {
  readonly fields: readonly (Place & { readonly field: string })[];
  readonly seen: Place | undefined;
}

/** The uses of a shared grouping have a part each, and all of those fill the same groups. */
export function keepGroups(flow: Flow, plan: Physical<"HashAggregate">, groups: Groups): void {
  if (!plan.sharing || plan.sharing.reuses) return keepCalls(flow, plan, groups);
  for (const use of nodesOf(flow.plan)) {
    const { id, kept } = sharingOf(use) ?? {};
    if (id !== plan.sharing.id || !kept) continue;
    const calls = kept.map((column) => groups.calls.find(({ running }) => running.call.column === column)!);
    keepCalls(flow, use as typeof plan, { ...groups, calls });
  }
}

function keepCalls(flow: Flow, plan: Physical<"HashAggregate">, groups: Groups): void {
  const { state } = flow;
  const { layout } = groups;
  const columns = plan.keys.map(({ column }) => column);
  const keys = columns.map(({ name, type }): Place => ({
    name: state.name(name),
    type: typeSyntax(type),
    codec: snapshotCodec(type, state),
  }));
  const calls = groups.calls.map(({ running, seen }): CallPlaces => ({
    fields: running.initial.map(([field]) => ({
      field,
      name: state.name(field),
      type: layout.typeOf(field),
      codec: layout.codecOf(field),
    })),
    seen: seen && { name: state.name("seen"), type: ts`Set<unknown>`, codec: undefined },
  }));
  const seenCodecs = groups.calls.map(({ running, seen }) => seen && keyValueCodec(state, running.call.args));
  const places = [
    ...keys,
    ...calls.flatMap(({ fields, seen }): readonly Place[] => (seen ? [...fields, seen] : fields)),
  ];
  const tupleType = ts`[${join(places.map(({ type }) => type))}]`;

  function save(): Fragment {
    const body = state.child("row", RETURN);
    groups.flush(body);
    const tuples = body.constant("tuples", ts`[]`, { type: ts`unknown[][]` });
    const sets = groups.calls.map(
      ({ seen }, i) =>
        seen && body.constant("seenSets", invoke(runtime.seenByGroup, seen, groups.count, seenCodecs[i])),
    );
    groups.each(body, (scope, key, group, entry) => {
      const stateOf = ({ fields }: CallPlaces, i: number): Fragment[] => [
        ...fields.map(({ field }) => fieldIn(group, field)),
        ...(sets[i] ? [ts`${sets[i]}[${entry}]`] : []),
      ];
      scope.add(
        ts`${tuples}.push([${join([...key.map((value) => orNull(value)), ...calls.flatMap(stateOf)])}]);`,
      );
    });
    body.add(returning(tuples));
    return closure([], body);
  }

  function load(): Fragment {
    const body = state.child("row", RETURN);
    const { entry, group } = groups.find(
      body,
      columns.map(({ type }, i) => heldValue(keys[i]!.name, type)),
    );
    groups.calls.forEach(({ seen }, i) => {
      for (const { field, name } of calls[i]!.fields) body.add(ts`${fieldIn(group, field)} = ${name};`);
      if (seen) body.add(ts`${invoke(runtime.addSeen, seen, entry, calls[i]!.seen!.name, seenCodecs[i])};`);
    });
    return block(
      ts`([${join(places.map(({ name }, i) => (i < places.length - 1 ? ifRead(name, target(name)) : binding(name))))}]: ${tupleType}) => {\n${body}\n}`,
    );
  }

  const loading = load();
  const what = holding("groups", [...columns, ...groups.calls.map(({ running }) => running.call.column)]);
  const keptState = ts`${runtime.keptTuples}(${places.length}, ${save()}, ${loading})`;
  flow.keep(
    plan,
    what,
    withCodecs(
      keptState,
      places.map(({ codec }) => codec),
    ),
  );
}
