import type { Dialect } from "../dialects/dialect.js";
import { someExpression } from "../ir/expression.js";
import { allExpressions, type Query } from "../ir/plan.js";
import { findFunction } from "./catalog.js";

/** Whether some function, such as CURRENT_TIMESTAMP, would give other values if processors shared the input. */
export function needsOneProcessor(query: Query, dialect: Dialect): boolean {
  return someExpression(allExpressions(query), (node) => {
    if (node.kind !== "call") return false;
    const callee = findFunction(dialect.name, node.name);
    return callee?.kind === "scalar" && (callee.readsStartTime ?? callee.isSequential?.(node.args) ?? false);
  });
}
