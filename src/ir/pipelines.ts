import { isStored, sideOf } from "./joins.js";
import { executedNodesOf, inputsOf, isBlocking, streamFormOf, type Plan } from "./plan.js";

/** A node, as the rows of one of its inputs meet it. */
export interface Step {
  readonly node: Plan;
  readonly input: Plan;
}

/** The way of a row from where it is read or made to where it is kept or written. */
export interface Pipeline {
  readonly source: Plan;
  /** These hand it on at once. */
  readonly steps: readonly Step[];
  /** The last step or the source. Its rows go to `breaker`, or without one to the result. */
  readonly last: Plan;
  readonly breaker: Plan | undefined;
}

function handsOn({ node, input }: Step): boolean {
  if (node.kind === "join") return !isStored(node, sideOf(node, input));
  return !isBlocking(node) && !streamFormOf(node) && !["session", "match", "upserts"].includes(node.kind);
}

export function pipelinesOf(plan: Plan): Pipeline[] {
  const nodes = executedNodesOf(plan);
  const stepsAfter = new Map(
    nodes.flatMap((node) => inputsOf(node).map((input) => [input, { node, input }])),
  );
  const sources = nodes.filter((node) => !inputsOf(node).some((input) => handsOn({ node, input })));
  return sources.map((source) => {
    const steps: Step[] = [];
    let next = stepsAfter.get(source);
    for (; next && handsOn(next); next = stepsAfter.get(next.node)) steps.push(next);
    return { source, steps, last: steps.at(-1)?.node ?? source, breaker: next?.node };
  });
}
