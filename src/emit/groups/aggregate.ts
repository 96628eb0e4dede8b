// A group is an entry of a keyed table. Its numbers lie in columns, and any other state in a record:
//
//   packSpan(groups, view, cityStart, cityEnd);
//   const entry = addKey(groups);
//   ordersByGroup[entry]!++;
import { runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { binding, BREAK, ifThen } from "../../code/statement.js";
import { all, NEVER } from "../../code/test.js";
import { heldValue, isTrue, testValue, type Value } from "../../code/value.js";
import { invoke } from "../../functions/shorthand.js";
import { BOOLEAN, INT } from "../../ir/types.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindValue } from "../expression/compiler.js";
import type { Flow, Replay } from "../operators/flow.js";
import { submitKey } from "../state/batches.js";
import { evaluateKey, named, packKey } from "../state/keys.js";
import { orSpilled, spilledState } from "../state/spilling.js";
import {
  accumulate,
  aggregateInput,
  bindResults,
  fieldIn,
  readsArguments,
  type AggregateInput,
} from "./accumulators.js";
import type { GroupCall } from "./distinct-calls.js";
import { declareGroups, type Groups } from "./groups.js";
import { keepGroups } from "./kept-groups.js";
import { declareGrouping, isRounded } from "./partial-groups.js";

export function fillGroups(flow: Flow, plan: Physical<"HashAggregate">): Replay {
  const { compiler } = flow;
  const groups = declareGroups(flow, plan);
  const spilled = groups.table || groups.calls.some(({ seen }) => seen) ? spilledState(flow) : undefined;
  const rowNumber = spilled && isRounded(groups) ? spilled.name : undefined;
  // See `SpilledGroups` for this extra column.
  const pack = (scope: Scope, table: Name, key: readonly Value[]): void => {
    packKey(scope, table, key);
    if (rowNumber)
      scope.add(
        ifThen(ts`${rowNumber}?.rowNumber`, ts`${runtime.packNumber}(${table}, ${rowNumber}.rowNumber++);`),
      );
  };

  flow.produce(plan.input, {
    isFull: NEVER,
    consume(scope) {
      spilled?.watch(scope);
      const key = evaluateKey(compiler, scope, named(plan.keys));
      const inputs = groups.calls.map(({ running }) => aggregateInput(compiler, scope, running.call));
      const { table, calls } = groups;
      const needsOnlyEntry = groups.keyFields.length + groups.slots.length === 0;
      if (flow.writesBytes && table && needsOnlyEntry && !calls.some(({ seen }) => seen)) {
        pack(scope, table, key);
        return updateInBatches(scope, groups, table, inputs);
      }
      const { entry, group } = groups.find(
        scope,
        key,
        groups.slots.map(([, slot]) => slot.take(scope)),
        pack,
      );
      calls.forEach(({ running, seen }, i) => {
        if (seen)
          scope.when(inputs[i]!.counts, (body) =>
            addIfDistinct(body, groups, { running, seen }, entry, inputs[i]!.args),
          );
        else accumulate(scope, group, running, inputs[i]!);
      });
    },
  });
  keepGroups(flow, plan, groups);
  let grouping: Name | undefined;
  const declared = (): Name => (grouping ??= declareGrouping(flow.state, groups));
  flow.share(plan, () => invoke(runtime.partialGroups, declared()));
  spilled?.open("groups", declared());

  const replay: Replay = (finish, { consume, isFull }) =>
    groups.each(finish, (scope, key, group) => {
      scope.add(ifThen(isFull, plan.keys.length > 0 ? BREAK : scope.skip));
      plan.keys.forEach(({ column }, i) => bindValue(compiler, column, scope, key[i]!));
      for (const [field, slot] of groups.slots) slot.give(scope, fieldIn(group, field));
      bindResults(
        compiler,
        scope,
        group,
        groups.calls.map(({ running }) => running),
      );
      consume(scope);
    });
  return (finish, consumer) => {
    groups.flush(finish);
    if (!spilled) return replay(finish, consumer);
    finish.loop(
      ts`for (const ${binding(finish.name("part"))} of ${orSpilled(spilled, ts`[0]`)})`,
      (part) => {
        part.add(ifThen(consumer.isFull, BREAK));
        replay(part, consumer);
      },
      "row",
    );
  };
}

function updateInBatches(
  scope: Scope,
  { subject, calls, batches, groupOf }: Groups,
  table: Name,
  inputs: readonly AggregateInput[],
): void {
  // Whether a row counts for a call shows in the arguments, if it has any, and is otherwise handed over too.
  const needs = calls.map(({ running }, i) => {
    const { args, counts } = inputs[i]!;
    const used = readsArguments(running.call) ? args : [];
    const isInArguments = used.length > 0 && !running.keepsNulls && counts !== NEVER;
    const flag = isInArguments
      ? undefined
      : { ...testValue(scope.simplify(counts), BOOLEAN), hint: `${running.call.column.name} counts` };
    return { running, used, flag };
  });
  const values = needs.flatMap(({ used, flag }) => (flag ? [...used, flag] : used));
  const batch = submitKey(scope, { hint: `${subject} updates`, table }, values, (body, entry, carried) => {
    const group = groupOf(body, entry);
    const here = (value: Value): Value => carried[values.indexOf(value)]!;
    for (const { running, used, flag } of needs) {
      const args = used.map(here);
      accumulate(body, group, running, {
        args,
        counts: flag ? isTrue(here(flag)) : all(args.map(({ present }) => present)),
      });
    }
  });
  batches.push(batch);
}

function addIfDistinct(
  scope: Scope,
  groups: Groups,
  { running, seen }: GroupCall & { readonly seen: Name },
  entry: Fragment,
  args: readonly Value[],
): void {
  packKey(scope, seen, args, entry);
  const values = [
    { ...heldValue(entry, INT), hint: "groupEntry" },
    ...(readsArguments(running.call) ? args : []),
  ];
  const batch = submitKey(
    scope,
    { hint: `${running.call.column.name} updates`, table: seen, takesOnlyNewKeys: true },
    values,
    (body, _, [own, ...added]) =>
      body.add(running.accumulator.add(running.stateIn(groups.groupAt(body, own!.code)), added)),
  );
  groups.batches.push(batch);
}
