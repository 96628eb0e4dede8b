import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { decimalQuotient, fittedDecimal, rescaled, scaleOf } from "../../code/representations/decimals.js";
import { constantValue, type Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, type Expression } from "../../ir/expression.js";
import {
  BIGINT,
  decimal,
  DOUBLE,
  isFloating,
  isInteger,
  MAX_PRECISION,
  nullable,
  typeName,
  type SqlType,
  type TypeOf,
} from "../../ir/types.js";
import { fitted, wrapped } from "../cast/step.js";
import type { EmitContext, Example, ScalarFunction } from "../definition.js";
import { ANY } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { decimalResult, numericOperand, numericOperands, type Operator } from "./arithmetic-types.js";

const CODE = {
  "+": { symbol: ts`+`, long: runtime.addLongs },
  "-": { symbol: ts`-`, long: runtime.subtractLongs },
  "*": { symbol: ts`*`, long: runtime.multiplyLongs },
  "/": { symbol: ts`/`, long: runtime.divideLongs },
  "%": { symbol: ts`%`, long: runtime.remainderOfLongs },
};

type Outcome = "null" | "fail" | undefined;

/** What a divisor of zero leads to, or undefined if that can't happen or needs no check. */
function onZero(operator: string, type: SqlType, divisor: unknown, dialect: Dialect): Outcome {
  if (!["/", "%", "DIV"].includes(operator) || (divisor !== undefined && Number(divisor) !== 0))
    return undefined;
  return isFloating(type) && dialect.floatsDivideByZero ? undefined : dialect.onDivisionByZero;
}

function onOverflow(operator: Operator, left: SqlType, right: SqlType, dialect: Dialect): Outcome {
  if (left.kind === "decimal")
    return decimalResult(operator, left, right as TypeOf<"decimal">).mayOverflow
      ? dialect.onDecimalOverflow
      : undefined;
  return isInteger(left) && operator !== "%" && dialect.onOverflow === "fail" ? "fail" : undefined;
}

function outcomes(operator: Operator, left: Expression, right: Expression, dialect: Dialect): Outcome[] {
  return [
    onZero(operator, left.type, constantOf(right), dialect),
    onOverflow(operator, left.type, right.type, dialect),
  ];
}

/** `result`, which is `null` on overflow, or else the error for that. */
export function failOnOverflow(result: Fragment, type: SqlType, where: Fragment): Fragment {
  return ts`(${result} ?? ${runtime.failRow}(${`the result overflows ${typeName(type)}`}, ${where}))`;
}

/** An exact integer result, brought into its type as the dialect does it. */
export function bounded(
  exact: Fragment,
  { type, dialect, where }: Pick<EmitContext, "type" | "dialect" | "where">,
): Fragment {
  if (!isInteger(type)) return exact;
  return dialect.onOverflow === "fail"
    ? failOnOverflow(fitted(exact, type.kind), type, where)
    : wrapped(exact, type.kind);
}

function guardDivisor(
  operator: string,
  divisor: Value,
  result: Fragment,
  { dialect, where }: EmitContext,
): Fragment {
  const outcome = onZero(operator, divisor.type, divisor.constant, dialect);
  if (!outcome) return result;
  const isPlain = divisor.constant === undefined;
  return ts`(${isPlain ? divisor : ts`Number(${divisor})`} === 0 ? ${outcome === "null" ? null : ts`${runtime.failRow}("division by zero", ${where})`} : ${result})`;
}

/** Two exact numbers at the finer of their scales, and that scale. */
function aligned(left: Value, right: Value): [Fragment, Fragment, number] {
  const scale = Math.max(scaleOf(left.type), scaleOf(right.type));
  const finer = ({ type, code, constant }: Value): Fragment =>
    constant === undefined
      ? rescaled(code, scaleOf(type), scale)
      : constantValue(constant, decimal(2 * MAX_PRECISION, scale)).code;
  return [finer(left), finer(right), scale];
}

/** The result at `scale`, whatever its size. */
function calculateDecimal(operator: Operator, left: Value, right: Value, scale: number): Fragment {
  const [a, b] = [scaleOf(left.type), scaleOf(right.type)];
  if (operator === "/") return decimalQuotient(left.code, right.code, scale - a + b);
  const [x, y, exactScale] = operator === "*" ? [left.code, right.code, a + b] : aligned(left, right);
  return rescaled(ts`${CODE[operator].long}(${x}, ${y})`, exactScale, scale);
}

function calculate(operator: Operator, left: Value, right: Value, context: EmitContext): Fragment {
  const { type, dialect, where } = context;
  const code = CODE[operator];
  const plain = ts`(${left} ${code.symbol} ${right})`;
  if (type.kind === "decimal") {
    const exact = calculateDecimal(operator, left, right, type.scale);
    const outcome = onOverflow(operator, left.type, right.type, dialect);
    if (!outcome) return exact;
    return outcome === "fail"
      ? failOnOverflow(fittedDecimal(exact, type), type, where)
      : fittedDecimal(exact, type);
  }
  if (isFloating(type)) return type.kind === "float" ? ts`Math.fround(${plain})` : plain;
  if (left.type.kind === "bigint" || right.type.kind === "bigint") {
    const exact = ts`${code.long}(${left}, ${right})`;
    return operator === "%"
      ? type.kind === "bigint"
        ? exact
        : ts`Number(${exact})`
      : bounded(exact, context);
  }
  if (operator === "%") return ts`(${plain} | 0)`;
  if (type.kind === "int" && dialect.onOverflow === "wrap")
    return operator === "*" ? ts`Math.imul(${left}, ${right})` : ts`(${plain} | 0)`;
  return bounded(plain, context);
}

function arithmetic(name: Operator, summary: string, examples: readonly Example[]): ScalarFunction {
  return scalar({
    name,
    hidden: true,
    summary,
    examples,
    parameters: { left: ANY, right: ANY },
    coerce: ({ left, right }, site) => numericOperands(name, left, right, site),
    returns({ left, right }, { dialect }) {
      const type =
        left.type.kind === "decimal"
          ? decimalResult(name, left.type, right.type as TypeOf<"decimal">).type
          : name === "%"
            ? right.type
            : left.type;
      return nullable(type, outcomes(name, left, right, dialect).includes("null"));
    },
    canFail: ({ left, right }, { dialect }) => outcomes(name, left, right, dialect).includes("fail"),
    repeatsArguments: name === "/" || name === "%",
    emit: ({ left, right }, context) =>
      guardDivisor(name, right, calculate(name, left, right, context), context),
  });
}

export const add = arithmetic(
  "+",
  "Adds. Integers wrap around, except in Spark's ANSI mode, where overflow is an error.",
  [
    ["0.1 + 0.2", "0.3"],
    ["2147483647 + 1", "-2147483648", "flink"],
  ],
);
export const subtract = arithmetic("-", "Subtracts.", [["1 - 3000000000", "-2999999999"]]);
export const multiply = arithmetic("*", "Multiplies.", [["1.5 * 1.5", "2.25"]]);
export const divide = arithmetic(
  "/",
  "Divides. Two integers give an integer in Flink, and a DOUBLE in Spark.",
  [
    ["7 / 2", "3", "flink"],
    ["7 / 2", "3.5", "spark"],
  ],
);
export const remainder = arithmetic("%", "The remainder, with the sign of the dividend.", [["-7 % 2", "-1"]]);

export const integerDivide = scalar({
  name: "DIV",
  dialects: ["spark"],
  summary: "The whole part of a quotient, as a BIGINT. Also written `left DIV right`.",
  examples: [["7.5 DIV 2", "3"]],
  parameters: { left: ANY, right: ANY },
  coerce({ left, right }, site) {
    const operands = numericOperands("DIV", left, right, site);
    return isFloating(operands[0]!.type)
      ? reject("type-mismatch", "DIV takes integers and decimals", site.span, "use /")
      : operands;
  },
  returns: ({ right }, { dialect }) =>
    nullable(BIGINT, onZero("DIV", right.type, constantOf(right), dialect) === "null"),
  canFail: (_, { dialect }) => dialect.onOverflow === "fail",
  repeatsArguments: true,
  emit({ left, right }, context) {
    const [a, b] = left.type.kind === "decimal" ? aligned(left, right) : [left, right];
    const exact = ts`${runtime.divideLongs}(${a}, ${b})`;
    return guardDivisor("DIV", right, bounded(exact, context), context);
  },
});

export const negate = scalar({
  name: "UNARY -",
  hidden: true,
  summary: "Negates a number.",
  examples: [["-(1.50)", "-1.50"]],
  parameters: { operand: ANY },
  coerce: ({ operand }, site) => [numericOperand(operand, DOUBLE, "`-`", site)],
  returns: ({ operand }) => nullable(operand.type, false),
  canFail: ({ operand }, { dialect }) => isInteger(operand.type) && dialect.onOverflow === "fail",
  emit({ operand }, context) {
    const { type } = context;
    return bounded(
      type.kind === "bigint" || type.kind === "decimal"
        ? ts`${runtime.subtractLongs}(0, ${operand})`
        : ts`(-${operand})`,
      context,
    );
  },
});

export const positive = macro({
  name: "UNARY +",
  hidden: true,
  summary: "A number as it is.",
  examples: [["+1", "1"]],
  parameters: { operand: ANY },
  expand: ({ operand }, site) => numericOperand(operand, DOUBLE, "`+`", site),
});
