// A group is an entry of a keyed table, and its state is a record:
//
//   packSpan(groups, view, cityStart, cityEnd);
//   const entry = addKey(groups);
//   const group = (groups.states[entry] ??= { orders: 0 });
//   group.orders++;
import { runtime, ts } from "../../code/fragment.js";
import { BREAK, ifThen } from "../../code/statement.js";
import { NEVER } from "../../code/test.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindValue } from "../expression/compiler.js";
import { accumulate, aggregateInput, bindResults } from "./accumulators.js";
import type { Flow, Replay } from "./flow.js";
import { declareGroups } from "./groups.js";
import { keepGroups } from "./kept-groups.js";
import { evaluateKey, named, packKey } from "./keys.js";

export function fillGroups(flow: Flow, plan: Physical<"HashAggregate">): Replay {
  const { compiler } = flow;
  const groups = declareGroups(flow, plan);

  flow.produce(plan.input, {
    isFull: NEVER,
    consume(scope) {
      const key = evaluateKey(compiler, scope, named(plan.keys));
      const inputs = groups.calls.map(({ running }) => aggregateInput(compiler, scope, running.call));
      const { entry, group } = groups.find(scope, key);
      groups.calls.forEach(({ running, seen }, i) => {
        if (!seen) return accumulate(scope, group, running, inputs[i]!);
        const { args, counts } = inputs[i]!;
        scope.when(counts, (body) => {
          body.add(ts`${runtime.packNumber}(${seen}, ${entry});`);
          packKey(body, seen, args);
          body.add(
            ifThen(ts`${runtime.addNewKey}(${seen})`, running.accumulator.add(running.stateIn(group), args)),
          );
        });
      });
    },
  });
  keepGroups(flow, plan, groups);

  return (finish, { consume, isFull }) =>
    groups.each(finish, (scope, key, group) => {
      scope.add(ifThen(isFull, plan.keys.length > 0 ? BREAK : scope.skip));
      plan.keys.forEach(({ column }, i) => bindValue(compiler, column, scope, key[i]!));
      bindResults(
        compiler,
        scope,
        group,
        groups.calls.map(({ running }) => running),
      );
      consume(scope);
    });
}
