import type { Dialect } from "../dialects/dialect.js";
import { reject } from "../ir/diagnostic.js";
import type { Expression } from "../ir/expression.js";
import { commonInterval } from "../ir/interval-types.js";
import {
  arrayOf,
  BIGINT,
  decimal,
  DOUBLE,
  innerTypes,
  INTEGER_BITS,
  isFloating,
  isInteger,
  isNested,
  isNumeric,
  isTemporal,
  isVariant,
  mapOf,
  MAX_PRECISION,
  NULL,
  nullable,
  rowOf,
  STRING,
  typeName,
  type SqlType,
  type TypeOf,
} from "../ir/types.js";
import { castTo } from "./cast/cast-to.js";
import type { CallSite } from "./definition.js";

/** The DECIMAL that holds every value of an exact type. */
export function asDecimal(type: SqlType, dialect: Dialect): TypeOf<"decimal"> {
  if (type.kind === "decimal") return type;
  return decimal(
    isInteger(type) ? { tinyint: 3, smallint: 5, int: 10, bigint: dialect.bigintDigits }[type.kind] : 1,
    0,
  );
}

/** The narrowest type that both convert to implicitly. */
export function commonType(a: SqlType, b: SqlType, dialect: Dialect): SqlType | undefined {
  const shape = a.kind === "null" ? b : b.kind === "null" ? a : commonShape(a, b, dialect);
  return shape && nullable(shape, a.nullable || b.nullable);
}

function commonShape(a: SqlType, b: SqlType, dialect: Dialect): SqlType | undefined {
  if (isNumeric(a) && isNumeric(b)) return commonNumber(a, b, dialect);
  if (isNested(a) || isNested(b)) return commonNested(a, b, dialect);
  if (a.kind === "interval" && b.kind === "interval") return commonInterval(a, b);
  if (a.kind === "timestamp" && b.kind === "timestamp")
    return { ...a, precision: Math.max(a.precision, b.precision), zoned: a.zoned || b.zoned };
  if (a.kind === b.kind)
    return a.kind === "string"
      ? STRING
      : "precision" in a && "precision" in b && b.precision > a.precision
        ? b
        : a;
  if (a.kind === "string" || b.kind === "string")
    return commonWithString(a.kind === "string" ? b : a, dialect);
  const kinds = [a.kind, b.kind];
  return kinds.includes("date") && kinds.includes("timestamp") ? (a.kind === "date" ? b : a) : undefined;
}

function commonNumber(a: SqlType, b: SqlType, dialect: Dialect): SqlType {
  if (isInteger(a) && isInteger(b)) return INTEGER_BITS[a.kind] > INTEGER_BITS[b.kind] ? a : b;
  if (isFloating(a) || isFloating(b)) {
    const [floating, other] = isFloating(a) ? [a, b] : [b, a];
    const staysFloat = other.kind === "float" || (isInteger(other) && dialect.stringCoercion !== "ansi");
    return staysFloat ? floating : DOUBLE;
  }
  const [x, y] = [asDecimal(a, dialect), asDecimal(b, dialect)];
  const whole = Math.max(x.precision - x.scale, y.precision - y.scale);
  const scale = Math.min(Math.max(x.scale, y.scale), MAX_PRECISION - whole);
  return decimal(whole + scale, scale);
}

function commonNested(a: SqlType, b: SqlType, dialect: Dialect): SqlType | undefined {
  if (isVariant(a) || isVariant(b)) return isVariant(a) && isVariant(b) ? a : undefined;
  const [left, right] = [innerTypes(a), innerTypes(b)];
  if (a.kind !== b.kind || left.length !== right.length) return undefined;
  const inner = left.flatMap((type, i) => commonType(type, right[i]!, dialect) ?? []);
  if (inner.length < left.length) return undefined;
  if (a.kind === "row") return rowOf(a.fields.map(({ name }, i) => ({ name, type: inner[i]! })));
  return a.kind === "array" ? arrayOf(inner[0]!) : mapOf(inner[0]!, inner[1]!);
}

function commonWithString(other: SqlType, dialect: Dialect): SqlType | undefined {
  switch (dialect.stringCoercion) {
    case "strict":
      return isTemporal(other) ? other : undefined;
    case "ansi":
      return isInteger(other) ? BIGINT : isNumeric(other) ? DOUBLE : other;
    case "hive":
      return other.kind === "boolean" || other.kind === "bytes" ? undefined : STRING;
  }
}

/** Converts expressions to their common type. `what` names them in the error if there is none. */
export function unify(
  expressions: readonly Expression[],
  what: string,
  site: CallSite,
): { args: Expression[]; type: SqlType } {
  let common = expressions[0]?.type ?? NULL;
  for (const expression of expressions) {
    common = commonType(common, expression.type, site.dialect) ?? rejectMix(what, common, expression);
  }
  const args = expressions.map((expression) => castTo(expression, common, site));
  return {
    args,
    type: nullable(
      common,
      args.some((arg) => arg.type.nullable),
    ),
  };
}

export function rejectMix(what: string, type: SqlType, other: Expression): never {
  const message = `${what} can't mix ${typeName(type)} and ${typeName(other.type)}`;
  return reject("type-mismatch", message, other.span, "CAST one of them to the other's type");
}

/** An argument as the type of its parameter, or undefined if the dialect would not convert it. */
export function passAs(
  arg: Expression,
  type: SqlType,
  { dialect, session }: CallSite,
): Expression | undefined {
  const from = arg.type;
  const loose = dialect.stringCoercion !== "strict" && !isNested(from) && !isNested(type);
  const passes =
    from.kind === "null" ||
    (from.kind === type.kind && !isNested(type)) ||
    (isNumeric(from) && isNumeric(type) && (loose || isInteger(from) || !isInteger(type))) ||
    (loose && (from.kind === "string" ? type.kind !== "boolean" : type.kind === "string"));
  return passes ? castTo(arg, type, { dialect, session }) : undefined;
}
