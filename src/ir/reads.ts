import { conjuncts } from "./conditions.js";
import { childrenOf, type Expression } from "./expression.js";
import { sideOf } from "./joins.js";
import { expressionsOf, type Plan, type Read } from "./plan.js";

export function alwaysRead(expressions: readonly Expression[]): Read[] {
  return expressions.map((expression) => ({ expression, conditions: [] }));
}

/** What a node evaluates for a row of `input`. Of a join these are the keys alone, and of a filter each conjunct. */
export function readsOf(node: Plan, input: Plan): Read[] {
  switch (node.kind) {
    case "compute":
    case "limit":
      return [];
    case "filter":
      return alwaysRead(conjuncts(node.condition));
    case "check":
      return node.checks.filter(({ isSure }) => isSure);
    case "union":
      return alwaysRead(node.branches.find((branch) => branch.input === input)!.values);
    case "join":
      return alwaysRead(node[sideOf(node, input)].keys);
    case "aggregate":
      return [
        ...alwaysRead(node.keys.map(({ expression }) => expression)),
        ...node.calls.flatMap(({ args, filter }) => [
          ...alwaysRead(filter ? [filter] : []),
          ...args.map((expression) => ({ expression, conditions: filter ? [filter] : [] })),
        ]),
      ];
    default:
      return alwaysRead(expressionsOf(node));
  }
}

/** The operands that are evaluated whenever their expression is. `isSkippable` tells which may be left out after a NULL. */
export function sureOperands(
  expression: Expression,
  isSkippable: (operand: Expression) => boolean,
): Expression[] {
  const operands = expression.kind === "lambda" ? [] : childrenOf(expression);
  const isCall = expression.kind === "call" || expression.kind === "lookup";
  const skipped = operands.findIndex((operand, i) => i > 0 && (!isCall || isSkippable(operand)));
  return skipped < 0 ? operands : operands.slice(0, skipped);
}
