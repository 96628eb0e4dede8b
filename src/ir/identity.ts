import { childrenOf, isCall, type Expression } from "./expression.js";
import { typeName } from "./types.js";

export type Identify = (expression: Expression) => number;

/**
 * Numbers expressions so that equal ones get equal numbers. A computed column counts as its definition,
 * which is how an expression is recognised on both sides of a subquery or a view. With `commutes`, `a + b` equals `b + a`.
 */
export function createIdentify(
  definitions: ReadonlyMap<number, Expression> = new Map(),
  { commutes = false } = {},
): Identify {
  const byShape = new Map<string, number>();
  const byNode = new WeakMap<Expression, number>();

  function identify(expression: Expression): number {
    const definition = expression.kind === "column" && definitions.get(expression.column.id);
    if (definition) return identify(definition);
    let id = byNode.get(expression);
    if (id === undefined) {
      const children = childrenOf(expression).map(identify);
      if (commutes && isCall(expression, "+", "*")) children.sort((a, b) => a - b);
      const shape = JSON.stringify([expression.kind, label(expression), typeName(expression.type), children]);
      id = byShape.get(shape) ?? byShape.size;
      byShape.set(shape, id);
      byNode.set(expression, id);
    }
    return id;
  }
  return identify;
}

function label(expression: Expression): string | number | null {
  switch (expression.kind) {
    case "literal":
      return expression.value === null
        ? null
        : Object.is(expression.value, -0)
          ? "-0"
          : `${expression.value}`;
    case "lambda":
      return expression.parameters.map(({ id }) => id).join();
    case "column":
    case "parameter":
      return expression.column.id;
    case "call":
      return expression.name;
    case "lookup":
      return `${expression.slot.rules} ${expression.slot.wants} ${expression.slot.quote ?? ""}`;
    default:
      return null;
  }
}
