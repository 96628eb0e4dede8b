import type { Dialect } from "../../dialects/dialect.js";
import { isVolatileCall } from "../../functions/volatility.js";
import {
  childrenOf,
  constantOf,
  visitExpressions,
  type Column,
  type Expression,
  type ExpressionOf,
} from "../../ir/expression.js";
import { expressionsOf, nodesOf, type Plan, type Query } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";

/** A column of the table function whose rows these are, if they are one's. */
function loopColumn(rows: Plan): Column | undefined {
  if (rows.kind === "generate") return rows.columns[0];
  return rows.kind === "compute" || rows.kind === "filter" || rows.kind === "limit"
    ? loopColumn(rows.input)
    : undefined;
}

/** A lambda may also read a volatile call by its alias. The last argument of one is its own place in the script. */
function isWrittenIn(call: Expression, { start, end }: Span): boolean {
  const place = constantOf(childrenOf(call).at(-1)) as number;
  return place >= start && place < end;
}

/**
 * The calls such as RAND() in a query. Each must run once for each row of the clause that holds it, wherever its value
 * is first read, so each comes with a column that is bound once for such a row. It has none outside any loop.
 * In a lambda it runs once for each call, and comes with a parameter.
 */
export function findVolatileCalls(
  { plan, result }: Query,
  dialect: Dialect,
): Map<Expression, Column | undefined> {
  const calls = new Map<Expression, Column | undefined>();
  function search(expressions: readonly Expression[], rows: Plan | undefined): void {
    const lambdas: ExpressionOf<"lambda">[] = [];
    visitExpressions(expressions, (node) => {
      if (isVolatileCall(node, dialect)) calls.set(node, rows && loopColumn(rows));
      if (node.kind === "lambda" && node.parameters.length > 0) lambdas.push(node);
    });
    // Outer lambdas come first, so the innermost has the last word.
    for (const { body, parameters, span } of lambdas)
      visitExpressions([body], (node) => {
        if (isVolatileCall(node, dialect) && isWrittenIn(node, span)) calls.set(node, parameters[0]);
      });
  }
  search(
    result.map(({ expression }) => expression),
    plan,
  );
  for (const node of nodesOf(plan)) {
    if (node.kind === "union") for (const branch of node.branches) search(branch.values, branch.input);
    else search(expressionsOf(node), "input" in node ? node.input : undefined);
  }
  return calls;
}
