import { join, member, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import { NEVER } from "../../code/test.js";
import { settle, type Value } from "../../code/value.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindValue } from "../expression/compiler.js";
import { undoAfterTrial } from "../trials/undo.js";
import { accumulate, aggregateInput, bindResults, mergeState, startAggregate } from "./accumulators.js";
import type { Consumer, Flow } from "./flow.js";
import { declareIndex, indexEntry, indexGroups, kept, keyPart, type KeyPart } from "./group-index.js";
import { holding, keepRecords } from "./kept-state.js";
import { queueGroups } from "./queued-groups.js";
import { createLayout, replay, storeColumn } from "./stored-rows.js";

type Aggregate = Physical<"HashAggregate" | "HashDistinct">;

function keyValues({ compiler }: Flow, scope: Scope, { keys }: Aggregate): Value[] {
  return keys.map(({ column, expression }) =>
    settle(scope, compiler.value(scope, expression, column.name), column.name),
  );
}

/** Grouping without aggregates passes each new row on at once, so it works on endless input. */
export function produceDistinct(flow: Flow, plan: Aggregate, { consume, prepare, isFull }: Consumer): void {
  flow.produce(plan.input, {
    isFull,
    consume(scope) {
      const values = keyValues(flow, scope, plan);
      plan.keys.forEach(({ column }, i) => bindValue(flow.compiler, column, scope, values[i]!));
      const parts = values.map((value) => keyPart(scope, value));
      const index = declareIndex(scope, "seenRows", parts, ts`true`);
      const levels = parts.map(({ table }) => (table ? ts`${runtime.spanNumbering}(${table})` : null));
      const what = holding(
        "distinct rows",
        plan.keys.map(({ column }) => column),
      );
      flow.keep(plan, what, ts`${runtime.keptKeys}(${index}, [${join(levels)}])`);
      const { map, key, filed } = indexEntry(scope, index, parts);
      scope.add(ifThen(ts`${map}.has(${key})`, scope.skip));
      prepare?.(scope);
      undoAfterTrial(flow, scope, plan, ts`${map}.delete(${key})`);
      scope.add(ts`${map}.set(${filed}, true);`);
      consume(scope);
    },
  });
}

export function produceGroups(flow: Flow, plan: Aggregate, consumer: Consumer): void {
  const { compiler, state } = flow;
  const layout = createLayout();
  const keys = plan.keys.map(({ column }) => storeColumn(layout, column));
  const running = plan.calls.map((call) => startAggregate(flow, layout, call));
  const initial = running.flatMap((each) => each.initial);
  // Without keys there is one group, even for no rows.
  const groups = state.constant("groups", keys.length > 0 ? ts`[]` : ts`[${objectLiteral(initial)}]`, {
    type: ts`${layout.type()}[]`,
  });

  flow.produce(plan.input, {
    isFull: NEVER,
    consume(scope) {
      const values = keyValues(flow, scope, plan);
      const inputs = running.map(({ call }) => aggregateInput(compiler, scope, call));
      const parts = values.map((value) => keyPart(scope, value));
      const index = indexGroups(state, groups, parts, keys.at(-1)?.field);
      const fresh = (...stored: Fragment[]): Fragment =>
        objectLiteral([...keys.map(({ field }, i) => [field, stored[i]!] as const), ...initial]);
      const [key] = values;
      if (values.length === 1 && key!.span && !key!.span.input.isComputed) {
        queueGroups(scope, {
          groups,
          table: parts[0]!.table!,
          key: { ...key!, type: keys[0]!.column.type, span: key!.span },
          running,
          inputs,
          fresh,
        });
      } else {
        const group = index.find(scope, parts, fresh(...values.map((value) => kept(scope, value))));
        running.forEach((each, i) => accumulate(scope, group, each, inputs[i]!));
      }

      const keysOf = (group: Fragment): Fragment[] => keys.map(({ field }) => member(group, field));
      const partsOf = (group: Fragment): KeyPart[] =>
        keysOf(group).map((stored, i) => ({ ...parts[i]!, code: parts[i]!.ofStored(stored) }));
      keepRecords(flow, plan, {
        what: holding(
          "groups",
          [...plan.keys, ...plan.calls].map(({ column }) => column),
        ),
        fields: layout.fields,
        all: groups,
        add: (body, saved) => index.add(body, partsOf(saved), saved),
      });
      flow.offerPartial(plan, groups, (body, other) => {
        const same = index.find(body, partsOf(other), fresh(...keysOf(other)));
        for (const each of running) mergeState(body, same, other, each);
      });
    },
  });

  replay(flow, groups, "finished", keys, consumer, (home, group) =>
    bindResults(compiler, home, group, running),
  );
}
