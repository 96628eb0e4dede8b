import { ts } from "../code/fragment.js";
import { OPTIONS } from "../code/options.js";
import type { Scope } from "../code/scope.js";
import { ifThen } from "../code/statement.js";
import { pipelinesOf } from "../ir/pipelines.js";
import type { Plan } from "../ir/plan.js";
import type { Consumer } from "./operators/flow.js";
import { allowSpilling } from "./state/spilling.js";

/**
 * One chunk of input can become any amount of state, so `run` also looks at the memory while rows are being kept.
 * This lets operators spill, and gives what adds a check for all other state to the consumer of a node's rows.
 */
export function memoryWatch(plan: Plan, state: Scope): (node: Plan, consumer: Consumer) => Consumer {
  allowSpilling(state);
  const kept = new Set(
    pipelinesOf(plan).flatMap(({ steps, last, breaker }) => [
      ...steps.flatMap(({ node, input }) => (node.kind === "aggregate" ? input : [])),
      ...(breaker ? [last] : []),
    ]),
  );
  const count = state.variable("keptRowCount", undefined, ts`0`);
  return (node, consumer) =>
    kept.has(node)
      ? {
          ...consumer,
          consume(scope) {
            scope.add(ifThen(ts`(${count} = (${count} + 1) & 0xff) === 0`, ts`${OPTIONS}.checkMemory?.();`));
            consumer.consume(scope);
          },
        }
      : consumer;
}
