import type { Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import {
  decimal,
  DOUBLE,
  INT,
  isFloating,
  isInteger,
  isNumeric,
  MAX_PRECISION,
  typeName,
  type SqlType,
  type TypeOf,
} from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { asDecimal, commonType, unify } from "../coercion.js";
import type { CallSite } from "../definition.js";

export type Operator = "+" | "-" | "*" | "/" | "%";

/** An operand as a number. Spark reads a string as one, and `beside` says as which. */
export function numericOperand(
  operand: Expression,
  beside: SqlType,
  what: string,
  { dialect, session }: CallSite,
): Expression {
  const { type } = operand;
  if (isNumeric(type)) return operand;
  if (type.kind === "null") return castTo(operand, isNumeric(beside) ? beside : INT, { dialect, session });
  if (type.kind === "string" && dialect.stringCoercion === "hive")
    return castTo(operand, DOUBLE, { dialect, session });
  if (type.kind === "string" && dialect.stringCoercion === "ansi" && isNumeric(beside)) {
    return castTo(operand, commonType(type, beside, dialect)!, { dialect, session });
  }
  const hint =
    type.kind === "string"
      ? "write CAST(... AS INT) or CAST(... AS DOUBLE); strings are joined with ||"
      : undefined;
  return reject("type-mismatch", `${what} takes numbers, not ${typeName(type)}`, operand.span, hint);
}

/** Two operands of one type, except that decimals keep their own precision. */
export function numericOperands(
  operator: string,
  left: Expression,
  right: Expression,
  site: CallSite,
): Expression[] {
  const { dialect, session } = site;
  const what = `\`${operator}\``;
  const operands = [
    numericOperand(left, right.type, what, site),
    numericOperand(right, left.type, what, site),
  ];
  const isExact = !operands.some(({ type }) => isFloating(type));
  if (isExact && operands.some(({ type }) => type.kind === "decimal")) {
    return operands.map((operand) => castTo(operand, decimalFor(operand, dialect), { dialect, session }));
  }
  if (operator === "/" && !dialect.keepsIntegerTypes)
    return operands.map((operand) => castTo(operand, DOUBLE, { dialect, session }));
  // In Flink a remainder has the type of its divisor, which it always fits.
  if (operator === "%" && dialect.keepsIntegerTypes && isExact) return operands;
  return unify(operands, what, site).args;
}

function decimalFor(operand: Expression, dialect: Dialect): SqlType {
  const isTight =
    operand.kind === "literal" &&
    operand.value !== null &&
    !operand.isDerived &&
    isInteger(operand.type) &&
    dialect.tightDecimalLiterals;
  return isTight
    ? decimal(String(operand.value).replace("-", "").length, 0)
    : asDecimal(operand.type, dialect);
}

/** The type of a decimal result. Past 38 digits the scale gives way, down to 6, and the result may overflow. */
export function decimalResult(
  operator: Operator,
  a: TypeOf<"decimal">,
  b: TypeOf<"decimal">,
): { type: SqlType; mayOverflow: boolean } {
  const [wholeA, wholeB] = [a.precision - a.scale, b.precision - b.scale];
  const finer = Math.max(a.scale, b.scale);
  const [whole, scale] = {
    "+": [Math.max(wholeA, wholeB) + 1, finer],
    "-": [Math.max(wholeA, wholeB) + 1, finer],
    "*": [wholeA + wholeB + 1, a.scale + b.scale],
    "/": [wholeA + b.scale, Math.max(6, a.scale + b.precision + 1)],
    "%": [Math.min(wholeA, wholeB), finer],
  }[operator] as [number, number];
  if (whole + scale <= MAX_PRECISION) return { type: decimal(whole + scale, scale), mayOverflow: false };
  const kept = Math.max(MAX_PRECISION - whole, Math.min(scale, 6));
  return { type: decimal(MAX_PRECISION, kept), mayOverflow: whole + kept > MAX_PRECISION };
}
