import type { Dialect } from "../dialects/dialect.js";
import { someExpression, type Expression } from "../ir/expression.js";
import { findFunction } from "./catalog.js";

/** Whether a node itself is a call such as RAND(). */
export function isVolatileCall(node: Expression, dialect: Dialect): boolean {
  const definition = node.kind === "call" ? findFunction(dialect.name, node.name) : undefined;
  return definition?.kind === "scalar" && definition.isVolatile === true;
}

/** Whether an expression may give another value each time that it runs. */
export function isVolatile(expression: Expression, dialect: Dialect): boolean {
  return someExpression([expression], (node) => isVolatileCall(node, dialect));
}
