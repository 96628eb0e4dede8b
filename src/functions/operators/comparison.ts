import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { all, ALWAYS, any, equal, NEVER, not, truthOf, type Test } from "../../code/test.js";
import { hold, testValue, type ByteSpan, type Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { Expression } from "../../ir/expression.js";
import {
  BOOLEAN,
  DOUBLE,
  isFloating,
  isNested,
  isNumeric,
  isTemporal,
  type SqlType,
} from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { rejectMix, unify } from "../coercion.js";
import type { CallSite, EmitContext, ScalarFunction } from "../definition.js";
import { compareCode, hasNativeOrder, identityCode, isCompared, requireOrder } from "../ordering.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isEncodable, spanEquals } from "../spans/span-match.js";
import { asSpan } from "../spans/span-values.js";
import { paddedAlike } from "../strings/declared-length.js";

const OPERANDS = { left: ANY, right: ANY };

/** Brings two operands to one type. A string beside another type follows rules of its own. */
function comparable(left: Expression, right: Expression, operator: string, site: CallSite): Expression[] {
  const { dialect, session } = site;
  // Hive lets a BOOLEAN equal 1 or 0.
  const number = [left, right].find(({ type }) => isNumeric(type));
  const hasBoolean = [left, right].some(({ type }) => type.kind === "boolean");
  if (number && hasBoolean && dialect.stringCoercion === "hive" && !/^[<>]=?$/.test(operator))
    return [left, right].map((each) => castTo(each, number.type, { dialect, session }));
  const other =
    left.type.kind === "string" ? right.type : right.type.kind === "string" ? left.type : undefined;
  if (
    !other ||
    other.kind === "string" ||
    other.kind === "null" ||
    isNested(other) ||
    dialect.stringCoercion === "ansi"
  ) {
    return unify(paddedAlike([left, right], site), `\`${operator}\``, site).args;
  }
  // Flink orders a string against a number, but refuses to say whether they are equal.
  const orders = /^[<>]=?$/.test(operator) && isNumeric(other);
  if (dialect.stringCoercion === "strict" && !orders && !isTemporal(other))
    rejectMix(`\`${operator}\``, left.type, right);
  const type = other.kind === "decimal" ? DOUBLE : other;
  return [castTo(left, type, { dialect, session }), castTo(right, type, { dialect, session })];
}

/** The arguments are decoded here, so that a span which meets a constant never is. */
function decoded(scope: Scope, value: Value): Value {
  return value.span || value.pairs ? hold(scope, value) : value;
}

function spanOrder(a: ByteSpan, b: ByteSpan): Fragment {
  return ts`${runtime.compareSpans}(${a.input.view}, ${a.start}, ${a.end}, ${b.start}, ${b.end})`;
}

interface Equality {
  readonly test: Test;
  readonly present: Test;
  /** The test may be evaluated on NULL, and fails there. */
  readonly isTotal: boolean;
}

function equality(scope: Scope, left: Value, right: Value, dialect: Dialect): Equality {
  if (left.constant !== undefined && right.constant === undefined)
    return equality(scope, right, left, dialect);
  const { constant } = right;
  if (left.span && typeof constant === "string" && isEncodable(constant)) {
    return { test: spanEquals(scope, left.span, constant), present: left.present, isTotal: constant !== "" };
  }
  if (left.span && right.span) {
    const lengthOf = ({ start, end }: ByteSpan): Fragment => ts`${end} - ${start}`;
    const test = all([
      equal(lengthOf(left.span), lengthOf(right.span)),
      equal(spanOrder(left.span, right.span), ts`0`),
    ]);
    return { test, present: all([left.present, right.present]), isTotal: false };
  }
  const [a, b] = [decoded(scope, left), decoded(scope, right)];
  const present = all([a.present, b.present]);
  if (present === NEVER) return { test: NEVER, present, isTotal: true };
  if (a.constant !== undefined)
    return { test: a.constant === constant ? ALWAYS : NEVER, present, isTotal: true };
  if (isFloating(a.type) && dialect.ordersNaN && constant === undefined) {
    return { test: equal(ts`${runtime.compareNumbers}(${a}, ${b})`, ts`0`), present, isTotal: false };
  }
  if (!isCompared(a.type))
    return {
      test: equal(identityCode(a.type, a.code), identityCode(b.type, b.code)),
      present,
      isTotal: false,
    };
  if (typeof constant === "boolean") {
    const truth = a.test ?? truthOf(a.code);
    return { test: constant ? truth : not(truth), present, isTotal: false };
  }
  if (a.type.kind === "boolean")
    return { test: equal(ts`Boolean(${a})`, ts`Boolean(${b})`), present, isTotal: false };
  const widened = scope.isPinned(a.code) ? ts`(${a} as unknown)` : a.code;
  const pins = [[sketch(a.code), ...(constant === undefined ? [sketch(b.code)] : [])], []] as const;
  return {
    test: { ...equal(widened, b.code), pins },
    present,
    isTotal: Boolean(a.held) && constant !== undefined,
  };
}

function equalityValue({ test, present, isTotal }: Equality, type: SqlType): Value {
  return { ...testValue(test, type, present), ...(isTotal && { whereTrue: test }) };
}

export const equals = scalar({
  name: "=",
  hidden: true,
  summary: "Whether two values are equal.",
  examples: [["1 = 1.0", "true"]],
  parameters: OPERANDS,
  coerce: ({ left, right }, site) => comparable(left, right, "=", site),
  returns: BOOLEAN,
  acceptsSpans: true,
  emit: ({ left, right }, { scope, dialect, type }) =>
    equalityValue(equality(scope, left, right, dialect), type),
});

export const notDistinct = scalar({
  name: "IS NOT DISTINCT FROM",
  aliases: ["<=>"],
  hidden: true,
  summary: "Like `=`, except that NULL equals NULL and nothing else.",
  examples: [["CAST(NULL AS INT) IS NOT DISTINCT FROM 1", "false"]],
  parameters: OPERANDS,
  coerce: ({ left, right }, site) => comparable(left, right, "=", site),
  returns: BOOLEAN,
  handlesNull: true,
  repeatsArguments: true,
  emit({ left, right }, { scope, dialect }) {
    const { test, present } = equality(scope, left, right, dialect);
    return any([all([not(left.present), not(right.present)]), all([present, test])]);
  },
});

const RELATIONS = {
  "<": [ts`<`, ts`>=`],
  "<=": [ts`<=`, ts`>`],
  ">": [ts`>`, ts`<=`],
  ">=": [ts`>=`, ts`<`],
} as const;

function relation(
  name: keyof typeof RELATIONS,
  left: Value,
  right: Value,
  { dialect, scope }: EmitContext,
): Test {
  const [holds, fails] = RELATIONS[name];
  const between = (a: Fragment, b: Fragment): Test => ({
    yes: ts`${a} ${holds} ${b}`,
    no: ts`${a} ${fails} ${b}`,
  });
  const { type } = left;
  if (hasNativeOrder(type)) return between(left.code, right.code);
  if (!isFloating(type) || dialect.ordersNaN)
    return between(compareCode(type, left.code, right.code, scope.name), ts`0`);
  const { yes } = between(left.code, right.code);
  return { yes, no: ts`!(${yes})` };
}

function ordering(name: keyof typeof RELATIONS, example: boolean): ScalarFunction {
  return scalar({
    name,
    hidden: true,
    summary: "Orders two values. Strings compare by code point.",
    examples: [[`'😀' ${name} '～'`, `${example}`]],
    parameters: OPERANDS,
    coerce: ({ left, right }, site) =>
      comparable(left, right, name, site).map((operand) => requireOrder(operand, `\`${name}\``)),
    returns: BOOLEAN,
    emit: ({ left, right }, context) => relation(name, left, right, context),
    emitOnSpans({ left, right }, { scope }) {
      const { input } = (left.span ?? right.span)!;
      const [a, b] = [asSpan(scope, input, left), asSpan(scope, input, right)];
      const [holds, fails] = RELATIONS[name];
      return a && b && { yes: ts`${spanOrder(a, b)} ${holds} 0`, no: ts`${spanOrder(a, b)} ${fails} 0` };
    },
  });
}

export const less = ordering("<", false);
export const lessOrEqual = ordering("<=", false);
export const greater = ordering(">", true);
export const greaterOrEqual = ordering(">=", true);
