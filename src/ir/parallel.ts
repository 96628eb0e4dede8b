import { inputsOf, isBlocking, nodesOf, scansOf, type Plan } from "./plan.js";

/**
 * How a plan's one table can be read in ranges, each by a processor of its own. Either every range gives its own
 * rows, or it gives the partial state of one node, and those are merged.
 */
export type Split = { readonly gives: "rows" } | { readonly gives: "state"; readonly node: Plan };

export function splitOf(plan: Plan): Split | undefined {
  if (scansOf(plan).length !== 1) return undefined;
  const isPerRow = (node: Plan): boolean =>
    node.kind === "scan" ||
    (["compute", "filter", "expand"].includes(node.kind) && isPerRow(inputsOf(node)[0]!));
  if (isPerRow(plan)) return { gives: "rows" };
  const node = nodesOf(plan).find((each) => isBlocking(each) && isPerRow(each.input));
  return node && { gives: "state", node };
}
