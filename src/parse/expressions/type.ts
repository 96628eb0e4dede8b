import { reject } from "../../ir/diagnostic.js";
import { didYouMean } from "../../ir/suggest.js";
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  INT,
  mapOf,
  MAX_PRECISION,
  multisetOf,
  nullable,
  rowOf,
  STRING,
  VARIANT,
  type Field,
  type SqlType,
} from "../../ir/types.js";
import type { Cursor } from "../cursor.js";
import { takeIntervalFields } from "./interval.js";

type TypeReader = (cursor: Cursor) => SqlType;

const simple =
  (kind: "tinyint" | "smallint" | "float" | "date" | "bytes"): TypeReader =>
  () => ({ kind, nullable: false });

const READERS: readonly (readonly [names: string, read: TypeReader])[] = [
  ["STRING", () => STRING],
  ["VARCHAR", (cursor) => readString(cursor, false)],
  ["CHAR CHARACTER", (cursor) => readString(cursor, !cursor.take("VARYING"))],
  ["BOOLEAN", () => BOOLEAN],
  ["TINYINT BYTE", simple("tinyint")],
  ["SMALLINT SHORT", simple("smallint")],
  ["INT INTEGER", () => INT],
  ["BIGINT LONG", () => BIGINT],
  ["FLOAT REAL", simple("float")],
  ["DOUBLE", (cursor) => (cursor.take("PRECISION"), DOUBLE)],
  ["DECIMAL DEC NUMERIC", readDecimal],
  ["DATE", simple("date")],
  ["TIME", readTime],
  ["TIMESTAMP", (cursor) => readTimestamp(cursor, cursor.dialect.zonedTimestamps)],
  ["TIMESTAMP_LTZ", (cursor) => readTimestamp(cursor, true)],
  ["TIMESTAMP_NTZ", (cursor) => readTimestamp(cursor, false)],
  [
    "INTERVAL",
    (cursor) =>
      takeIntervalFields(cursor) ??
      reject(
        "unsupported",
        "the type INTERVAL without fields is not supported",
        cursor.span,
        "write INTERVAL DAY TO SECOND or YEAR TO MONTH",
      ),
  ],
  ["BYTES BINARY VARBINARY", (cursor) => (readSize(cursor, 1, 2 ** 31 - 1), simple("bytes")(cursor))],
  ["ARRAY", (cursor) => arrayOf(angled(cursor, () => readType(cursor)))],
  ["MULTISET", (cursor) => multisetOf(angled(cursor, () => readType(cursor)))],
  ["MAP", readMap],
  ["ROW STRUCT", readRow],
  ["VARIANT", () => VARIANT],
];

const READER_BY_NAME = new Map(
  READERS.flatMap(([names, read]) => names.split(" ").map((name) => [name, read])),
);

/** Reads a type. It is nullable unless NOT NULL follows. */
export function readType(cursor: Cursor): SqlType {
  const { name, span } = cursor.name("a type");
  const read = READER_BY_NAME.get(name.toUpperCase());
  if (/^GEO(METRY|GRAPHY)$/i.test(name) || (cursor.dialect.name === "flink" && /^(VARIANT|RAW)$/i.test(name)))
    reject("unsupported", `the type ${name.toUpperCase()} is not supported`, span);
  if (!read)
    reject("unknown-type", `there is no type \`${name}\``, span, didYouMean(name, READER_BY_NAME.keys()));
  let type = cursor.nested(() => read(cursor));
  for (;;) {
    if (cursor.sees("COLLATE")) reject("unsupported", "COLLATE is not supported", cursor.span);
    // NULL ON ERROR may follow the type of JSON_VALUE.
    type = nullable(type, (!cursor.sees("NULL", "ON") && cursor.take("NULL")) || !cursor.take("NOT", "NULL"));
    if (cursor.take("ARRAY")) type = arrayOf(type);
    else if (cursor.take("MULTISET")) type = multisetOf(type);
    else return type;
  }
}

function boundedInteger(cursor: Cursor, least: number, most: number): number {
  const span = cursor.span;
  const size = cursor.integer();
  if (size < least || size > most)
    reject("unknown-type", `${size} is out of range here`, span, `use ${least} to ${most}`);
  return size;
}

function readSize(cursor: Cursor, least: number, most: number): number | undefined {
  return cursor.sees("(") ? cursor.inside("(", (inner) => boundedInteger(inner, least, most)) : undefined;
}

function readString(cursor: Cursor, padded: boolean): SqlType {
  const length = readSize(cursor, 1, 2 ** 31 - 1) ?? (padded ? 1 : undefined);
  return length === undefined || length === 2 ** 31 - 1
    ? STRING
    : { kind: "string", length, padded, nullable: false };
}

function readDecimal(cursor: Cursor): SqlType {
  if (!cursor.sees("(")) return decimal(10, 0);
  return cursor.inside("(", (inner) => {
    const precision = boundedInteger(inner, 1, MAX_PRECISION);
    return decimal(precision, inner.take(",") ? boundedInteger(inner, 0, precision) : 0);
  });
}

function readTime(cursor: Cursor): SqlType {
  const precision = readSize(cursor, 0, 9) ?? cursor.dialect.timePrecision;
  cursor.take("WITHOUT", "TIME", "ZONE");
  return { kind: "time", precision, nullable: false };
}

function readTimestamp(cursor: Cursor, zonedByDefault: boolean): SqlType {
  const precision = readSize(cursor, 0, 9) ?? 6;
  const zoned =
    cursor.take("WITH", "LOCAL", "TIME", "ZONE") ||
    (!cursor.take("WITHOUT", "TIME", "ZONE") && zonedByDefault);
  return { kind: "timestamp", precision, zoned, nullable: false };
}

function angled<Result>(cursor: Cursor, read: () => Result): Result {
  cursor.expect("<");
  const result = read();
  cursor.expect(">");
  return result;
}

function readMap(cursor: Cursor): SqlType {
  return angled(cursor, () => {
    const key = readType(cursor);
    cursor.expect(",");
    return mapOf(key, readType(cursor));
  });
}

function readRow(cursor: Cursor): SqlType {
  return rowOf(cursor.sees("(") ? cursor.inside("(", readFields) : angled(cursor, () => readFields(cursor)));
}

export function readFields(cursor: Cursor): Field[] {
  const seen = new Set<string>();
  return cursor.list(() => {
    const { name, span } = cursor.name("a field name");
    if (seen.has(name))
      reject("duplicate-name", `the field \`${name}\` is declared twice`, span, "rename one of them");
    seen.add(name);
    cursor.take(":");
    const type = readType(cursor);
    if (cursor.take("COMMENT") || cursor.peek()?.kind === "string") cursor.string();
    return { name, type };
  });
}
