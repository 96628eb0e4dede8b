import { reference } from "../../ir/expression.js";
import { nodesOf, sharingOf } from "../../ir/plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import { fillGroups } from "../groups/aggregate.js";
import type { Consumer, Flow, Replay } from "./flow.js";
import { NO_CONSUMER } from "./omitted.js";
import { fillPartitions } from "./over.js";
import { fillSorted } from "./sort.js";

type Breaker = Physical<"HashAggregate" | "Sort" | "TopN" | "Window" | "PartitionTopN">;

function fill(flow: Flow, plan: Breaker): Replay {
  if (plan.kind === "aggregate") return fillGroups(flow, plan);
  return plan.kind === "sort" ? fillSorted(flow, plan) : fillPartitions(flow, plan);
}

/** An operator that takes all its input before it gives a row. A shared one is filled once, and read for each use. */
export function produceBreaker(flow: Flow, plan: Breaker, consumer: Consumer): void {
  const { compiler, state, finish } = flow;
  if (!plan.sharing) return fill(flow, plan)(finish, consumer);
  const { id, kept, reuses } = plan.sharing;
  if (reuses && kept) flow.omitted().produce(plan.input, NO_CONSUMER);
  else if (reuses) fill(flow.omitted(), plan);

  const replay = state.once(`shared result ${id}`, () => {
    const source = nodesOf(flow.plan).find((node) => sharingOf(node)?.id === id && !sharingOf(node)!.reuses);
    let filling = flow;
    for (let i = 0; i < (reuses?.passesEarlier ?? 0); i++) filling = filling.earlier();
    return fill(filling, source as Breaker);
  });
  replay(finish, {
    ...consumer,
    consume(scope) {
      for (const [own, shared] of reuses?.columns ?? [])
        compiler.bind(own, {
          home: scope,
          canFail: true,
          read: (here) => compiler.value(here, reference(shared, plan.span), own.name),
        });
      consumer.consume(scope);
    },
  });
}
