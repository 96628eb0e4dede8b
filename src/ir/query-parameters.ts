import { visitExpressions, type Column, type Expression, type ExpressionOf } from "./expression.js";
import { allExpressions, type Query } from "./plan.js";

/** A `:name`, whose value the module's caller gives. */
export function isQueryParameter(node: Expression | undefined): node is ExpressionOf<"parameter"> {
  return node?.kind === "parameter" && node.isOfQuery === true;
}

/** A query's parameters, in the order in which it first names them. */
export function parametersOf(query: Query): Column[] {
  const columns = new Set<Column>();
  visitExpressions(allExpressions(query), (node) => isQueryParameter(node) && columns.add(node.column));
  return [...columns].sort((a, b) => a.id - b.id);
}
