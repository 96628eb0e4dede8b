import { inliner } from "../../../ir/columns.js";
import { conjuncts } from "../../../ir/conditions.js";
import { rewriteExpression, type Expression } from "../../../ir/expression.js";
import { isPadded, isPreserved, SIDES } from "../../../ir/joins.js";
import { definitionsIn, inputsOf, type Plan, type PlanOf } from "../../../ir/plan.js";
import type { Table } from "../../../ir/table.js";

interface Filtered {
  readonly scan: PlanOf<"table-scan">;
  readonly conditions: readonly Expression[];
}

/** Each scan under a node, with conditions that its rows must meet to count. `above` are those for the node's own rows. */
function scansUnder(node: Plan, above: readonly Expression[]): Filtered[] {
  switch (node.kind) {
    case "table-scan":
      return [{ scan: node, conditions: above }];
    case "filter":
      return scansUnder(node.input, [...conjuncts(node.condition), ...above]);
    case "compute":
    case "generate":
      return scansUnder(node.input, above);
    case "join":
      // A row of a stream may change what other rows give.
      if (node.buildSide !== undefined) break;
      return SIDES.flatMap((side) => {
        const passesThrough =
          !isPadded(node, side) && (side === "left" || ["inner", "right"].includes(node.type));
        const mustMatch = !isPreserved(node, side) && node.type !== "single";
        return scansUnder(node[side].input, [
          ...(mustMatch ? conjuncts(node.condition) : []),
          ...(passesThrough ? above : []),
        ]);
      });
    case "union":
      return node.branches.flatMap(({ input, values }) => {
        const inBranch = (each: Expression): Expression =>
          (each.kind === "column" && values[node.columns.findIndex(({ id }) => id === each.column.id)]) ||
          each;
        return scansUnder(
          input,
          above.map((condition) => rewriteExpression(condition, inBranch)),
        );
      });
  }
  return inputsOf(node).flatMap((input) => scansUnder(input, []));
}

/** The scans of a table in an analysed plan. Their conditions read no computed column. */
export function filteredScans(plan: Plan, table: Table): Filtered[] {
  const inlined = inliner(definitionsIn(plan));
  return scansUnder(plan, [])
    .filter(({ scan }) => scan.table === table)
    .map(({ scan, conditions }) => ({ scan, conditions: conditions.map(inlined) }));
}
