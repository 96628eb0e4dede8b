import { childrenOf, isFallible, type Expression } from "./expression.js";

/** Tells whether some function in an expression can fail, or one in the definitions that it reads. Bad cells don't count. */
export function failureTest(
  definitions: ReadonlyMap<number, Expression>,
): (expression: Expression) => boolean {
  const known = new WeakMap<Expression, boolean>();
  return function canFail(node): boolean {
    const definition = node.kind === "column" && definitions.get(node.column.id);
    if (definition) return canFail(definition);
    if (!known.has(node)) known.set(node, isFallible(node) || childrenOf(node).some(canFail));
    return known.get(node)!;
  };
}
