import { intervalOf } from "../../../templates/time/intervals.js";
import {
  parseDate,
  parseSparkDate,
  parseSparkTime,
  parseTime,
  parseTimestamp,
} from "../../../templates/time/parse-time.js";
import { parseSparkTimestamp, parseSparkWallClock } from "../../../templates/time/spark-timestamps.js";
import { dateText, timestampText, timeText } from "../../../templates/time/time-text.js";
import { zoneNamed, type ZoneRules } from "../../../templates/time/time-zones.js";
import { decimalText, parseDecimal } from "../../../templates/values/decimal.js";
import { fitInteger, fitLong, toLong, type Long } from "../../../templates/values/long.js";
import type { Dialect } from "../../dialects/dialect.js";
import { zoneOf, type Semantics } from "../../dialects/session.js";
import { constantBytes } from "../../functions/encoding/binary.js";
import { quietSite } from "../../functions/shorthand.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import type { Span } from "../../ir/source.js";
import { NANOS_PER_DAY } from "../../ir/time-units.js";
import {
  decimal,
  DOUBLE,
  INTEGER_BITS,
  MAX_PRECISION,
  STRING,
  typeName,
  type IntegerKind,
  type SqlType,
} from "../../ir/types.js";
import type { ExpressionOf } from "../../parse/ast.js";

const INTEGER_SUFFIXES: Readonly<Record<string, readonly IntegerKind[]>> = {
  "": ["int", "bigint"],
  L: ["bigint"],
  S: ["smallint"],
  Y: ["tinyint"],
};

export function numberLiteral({ text, span }: ExpressionOf<"number">, dialect: Dialect): Expression {
  const [, digits = "", suffix = ""] = /^(.*?)(BD|[LSYDF])?$/.exec(text.toUpperCase())!;
  if (suffix === "F" || suffix === "D" || (suffix === "" && digits.includes("E"))) {
    const value = suffix === "F" ? Math.fround(Number(digits)) : Number(digits);
    return Number.isFinite(value)
      ? literal(value, suffix === "F" ? { kind: "float", nullable: false } : DOUBLE, span)
      : outOfRange(span);
  }
  if (/^-?\d+$/.test(digits)) {
    const value = toLong(BigInt(digits));
    const fits = (kind: IntegerKind): boolean =>
      (kind === "bigint" ? fitLong(value) : fitInteger(value, INTEGER_BITS[kind])) !== null;
    const kind = INTEGER_SUFFIXES[suffix]?.find(fits);
    if (kind) return literal(value, { kind, nullable: false }, span);
  }
  if (suffix !== "" && suffix !== "BD") outOfRange(span);
  const [mantissa = "", exponent = "0"] = digits.replace(/^-/, "").split("E");
  const [whole = "", fraction = ""] = mantissa.split(".");
  const places = fraction.length - Number(exponent);
  const scale = Math.max(0, places);
  const written = Math.max(0, (whole + fraction).replace(/^0+(?=.)/, "").length - places);
  const type = decimal(scale + (written || (dialect.tightDecimalLiterals && scale > 0 ? 0 : 1)), scale);
  if (type.precision > MAX_PRECISION) outOfRange(span);
  return literal(decimalText(parseDecimal(digits, type.precision, scale)!, scale), type, span);
}

function outOfRange(span: Span): never {
  return reject(
    "invalid-literal",
    "this number doesn't fit its type",
    span,
    "for a DOUBLE, write it with an exponent, as in 1e40",
  );
}

function asStandard(text: string, { kind }: SqlType, precision: number, zone?: ZoneRules): Long | null {
  return kind === "date"
    ? parseDate(text)
    : kind === "time"
      ? parseTime(text, precision)
      : parseTimestamp(text, precision, zone);
}

function asSparkCasts(text: string, type: SqlType, zone?: ZoneRules): Long | null {
  if (type.kind === "timestamp")
    return type.zoned ? parseSparkTimestamp(text, zone) : parseSparkWallClock(text);
  return type.kind === "date" ? parseSparkDate(text) : parseSparkTime(text, 6);
}

export function typedLiteral({ type, value, span }: ExpressionOf<"typed">, semantics: Semantics): Expression {
  const { dialect, session } = semantics;
  if (type.kind === "bytes") return bytesLiteral(value, semantics, span);
  // Flink gives a literal the precision that it is written with.
  const precision = dialect.asText.padsFractions ? Math.min(9, /\.(\d+)/.exec(value)?.[1]?.length ?? 0) : 6;
  const name = zoneOf(type, session);
  const zone = name === undefined ? undefined : zoneNamed(name);
  const parsed =
    (dialect.looseTextCasts ? asSparkCasts(value, type, zone) : null) ??
    asStandard(value, type, precision, zone);
  const example = { date: "2024-02-29", time: "13:05:09" }[type.kind as string] ?? "2024-02-29 13:05:09";
  if (parsed === null)
    reject("invalid-literal", `this is not a valid ${typeName(type)}`, span, `write it like '${example}'`);
  if (type.kind === "date") return literal(dateText(Number(parsed)), type, span);
  const text = (type.kind === "time" ? timeText : timestampText)(parsed, precision > 6 ? 1e9 : 1e6);
  return literal(text, "precision" in type ? { ...type, precision } : type, span);
}

function bytesLiteral(digits: string, semantics: Semantics, span: Span): Expression {
  const { dialect } = semantics;
  if (!/^[\da-f]*$/i.test(digits) || (dialect.name === "flink" && digits.length % 2 === 1))
    reject(
      "invalid-literal",
      "this is not a valid binary literal",
      span,
      "write two hex digits for each byte",
    );
  return constantBytes.resolve([literal(digits, STRING, span)], quietSite(semantics, span));
}

export function intervalLiteral({ months, nanos, type, span }: ExpressionOf<"interval">): Expression {
  const text = intervalOf(BigInt(months), nanos / NANOS_PER_DAY, (nanos % NANOS_PER_DAY) / 1000n);
  return literal(text ?? reject("invalid-literal", "this interval is too long", span), type, span);
}
