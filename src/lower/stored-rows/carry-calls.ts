// Before:  f(x), a function of the user's, is called before a row is stored and again when the row comes out
// After:   its result goes with the row
//
// This leaves the plan as it is, and so what snapshots hold.
import { isVolatile } from "../../functions/volatility.js";
import { columnsIn, inliner, readsOnly, replacing } from "../../ir/columns.js";
import { someExpression, visitExpressions, type Expression } from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import {
  allExpressions,
  branchDefinitions,
  definitionsIn,
  nodesOf,
  type Definition,
  type Plan,
} from "../../ir/plan.js";
import type { Rule } from "../../optimize/rule.js";

export const carryCalls: Rule = {
  name: "carry-calls",
  apply(query, { dialect }) {
    const isImported = (node: Expression): boolean => node.kind === "call" && node.imported !== undefined;
    const roots = allExpressions(query);
    if (!someExpression(roots, isImported)) return query;
    const [inlined, identify] = [inliner(definitionsIn(query.plan)), createIdentify()];
    const isCarriable = (call: Expression): boolean =>
      columnsIn([call]).length > 0 && !isVolatile(call, dialect) && !readsOuterLambda(call);

    const written = new Map<number, Expression>();
    visitExpressions(roots.map(inlined), (node) => isImported(node) && written.set(identify(node), node));
    const rows = nodesOf(query.plan).flatMap(newRowsOf);
    /** The same call, over the columns from which its own are made. */
    const originsOf = (call: Expression): Expression[] =>
      isCarriable(call)
        ? rows.filter((row) => readsOnly(call, row)).map((row) => inlined(replacing(row)(call)))
        : [];
    const isMade = (call: Expression): boolean => written.has(identify(call)) || originsOf(call).some(isMade);

    const wanted = new Map(written);
    const carriedCalls = [];
    for (const call of wanted.values())
      for (const origin of originsOf(call).filter(isMade)) {
        wanted.set(identify(origin), origin);
        carriedCalls.push({ call, origin });
      }
    return { ...query, carriedCalls };
  },
};

/** The ways in which a node makes new columns of those of an input. */
function newRowsOf(node: Plan): (readonly Definition[])[] {
  if (node.kind === "join") return [node.left.carried, node.right.carried];
  if (node.kind === "union") return node.branches.map((branch) => branchDefinitions(node, branch));
  if (node.kind === "aggregate") return [node.keys];
  return "carried" in node ? [node.carried] : [];
}

function readsOuterLambda(call: Expression): boolean {
  const own = new Set<number>();
  visitExpressions(
    [call],
    (node) => node.kind === "lambda" && node.parameters.forEach(({ id }) => own.add(id)),
  );
  return someExpression(
    [call],
    (node) => node.kind === "parameter" && !node.isOfQuery && !own.has(node.column.id),
  );
}
