import { isVolatileCall } from "../functions/volatility.js";
import { inliner } from "../ir/columns.js";
import { childrenOf, type Constant, type Expression } from "../ir/expression.js";
import { isNested } from "../ir/types.js";
import type { PlanContext } from "./rule.js";

/** Gives the value that an expression has for every row, or undefined if it has none that a literal could hold. */
export type ConstantFinder = (expression: Expression) => Constant | undefined;

/** Stands among the ids of parameters for whatever else makes a value vary. */
const VARIES = -1;

/** `definitions` has what some columns stand for, by their ids. */
export function constantFinder(
  definitions: ReadonlyMap<number, Expression>,
  { dialect, evaluate }: PlanContext,
): ConstantFinder {
  const known = new Map<Expression, readonly number[]>();
  const inlined = inliner(definitions);

  function inputsOf(node: Expression): readonly number[] {
    if (!known.has(node)) known.set(node, [...new Set(findInputs(node))]);
    return known.get(node)!;
  }

  function findInputs(node: Expression): readonly number[] {
    if (node.kind === "parameter") return [node.column.id];
    if (node.kind === "column") {
      const definition = definitions.get(node.column.id);
      return definition ? inputsOf(definition) : [VARIES];
    }
    if (node.kind === "lambda")
      return inputsOf(node.body).filter((id) => !node.parameters.some((own) => own.id === id));
    if (node.kind === "call" && (node.imported || isVolatileCall(node, dialect))) return [VARIES];
    return childrenOf(node).flatMap(inputsOf);
  }

  return (node) => {
    if (node.kind === "literal") return node.value;
    const hasLiteral = node.kind !== "lambda" && node.type.kind !== "bytes" && !isNested(node.type);
    return hasLiteral && inputsOf(node).length === 0 ? evaluate(inlined(node)) : undefined;
  };
}
