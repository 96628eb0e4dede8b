import type { Dialect } from "../dialects/dialect.js";
import { someExpression } from "../ir/expression.js";
import { allExpressions, type Query } from "../ir/plan.js";
import { findFunction } from "./catalog.js";

/** Whether a query has CURRENT_TIMESTAMP or its like. Processors that share its input must then share one `now`. */
export function readsStartTime(query: Query, dialect: Dialect): boolean {
  return someExpression(allExpressions(query), (node) => {
    const definition = node.kind === "call" ? findFunction(dialect.name, node.name) : undefined;
    return definition?.kind === "scalar" && definition.readsStartTime === true;
  });
}
