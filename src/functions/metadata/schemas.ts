// The functions that give a type as text. All of them are worked out when the module is built.
import {
  digitsOf,
  membersOf,
  parseJsonDocument,
  type JsonNode,
} from "../../../templates/text/json-document.js";
import { csvTextCells, parseCsvDouble } from "../../../templates/text/spark-csv.js";
import { parseDate, parseTimestamp } from "../../../templates/time/parse-time.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, literal } from "../../ir/expression.js";
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  INT,
  isNumeric,
  MAX_PRECISION,
  NULL,
  nullable,
  rowOf,
  STRING,
  typeName,
  type SqlType,
} from "../../ir/types.js";
import { ANY } from "../parameters.js";
import { macro } from "../scalar.js";
import { DATE, isFlink, requireConstant, SPARK_ONLY } from "../shorthand.js";
import { INSTANT } from "../time/time-arguments.js";

/** A type as Spark spells it: in lower case and tight for TYPEOF, or as DDL. */
function sparkName(type: SqlType, asDdl: boolean): string {
  const word = (text: string): string => (asDdl ? text : text.toLowerCase());
  const listed = (name: string, items: string[]): string =>
    `${word(name)}<${items.join(asDdl ? ", " : ",")}>`;
  switch (type.kind) {
    case "array":
      return listed("ARRAY", [sparkName(type.element, asDdl)]);
    case "map":
      return listed("MAP", [sparkName(type.key, asDdl), sparkName(type.value, asDdl)]);
    case "row": {
      if (type.isVariant) return asDdl ? "VARIANT" : "variant";
      const label = (name: string): string =>
        !asDdl ? `${name}:` : /^[a-z_]\w*$/i.test(name) ? `${name}: ` : `\`${name.replaceAll("`", "``")}\`: `;
      return listed(
        "STRUCT",
        type.fields.map((field) => label(field.name) + sparkName(field.type, asDdl)),
      );
    }
    case "timestamp":
      return word(type.zoned ? "TIMESTAMP" : "TIMESTAMP_NTZ");
    default: {
      const names: Partial<Record<string, string>> = { null: "VOID", bytes: "BINARY", string: "STRING" };
      return word(names[type.kind] ?? typeName(type).replace(", ", ","));
    }
  }
}

export const typeOf = macro({
  name: "TYPEOF",
  summary: "The name of a value's type.",
  examples: [
    ["TYPEOF(1.5)", '"DECIMAL(2, 1) NOT NULL"', "flink"],
    ["typeof(array(1.5))", '"array<decimal(2,1)>"', "spark"],
  ],
  parameters: { value: ANY },
  expand({ value }, { dialect, span }) {
    const text = value.type.kind === "string" ? constantText(value) : undefined;
    const flinkName = text === undefined ? typeName(value.type, true) : `CHAR(${text.length}) NOT NULL`;
    if (!isFlink(dialect)) return literal(sparkName(value.type, false), STRING, span);
    return { ...literal(flinkName, STRING, span), type: nullable(STRING) };
  },
});

const fits = (digits: string, bits: number): boolean =>
  BigInt.asIntN(bits, BigInt(digits)) === BigInt(digits);

function numberType(digits: string): SqlType {
  if (!/^[+-]?\d+$/.test(digits)) return DOUBLE;
  const { length } = digits.replace(/^[+-]/, "");
  return fits(digits, 64) ? BIGINT : length > MAX_PRECISION ? DOUBLE : decimal(length, 0);
}

/** The type that fits some nodes in one place. Nodes of different kinds are read as their text. */
function jsonType(all: readonly JsonNode[]): SqlType {
  const nodes = all.filter((node) => node !== null);
  if (nodes.length === 0) return STRING;
  if (nodes.every((node) => typeof node === "boolean")) return BOOLEAN;
  if (nodes.every((node) => Array.isArray(node))) {
    const element = jsonType(nodes.flat());
    return element === NULL ? NULL : arrayOf(element);
  }
  if (nodes.every(membersOf)) {
    const members = nodes.flatMap((node) => membersOf(node)!);
    const fields = [...new Set(members.map(([key]) => key))]
      .sort()
      .map((name) => ({
        name,
        type: jsonType(members.flatMap(([key, value]) => (key === name ? [value] : []))),
      }))
      .filter(({ type }) => type !== NULL);
    // Spark leaves out an object without fields.
    return fields.length > 0 ? rowOf(fields) : NULL;
  }
  const types = nodes.map((node) => (digitsOf(node) === undefined ? STRING : numberType(digitsOf(node)!)));
  if (!types.every(isNumeric)) return STRING;
  const digits = Math.max(...types.map((type) => (type.kind === "decimal" ? type.precision : 20)));
  return types.includes(DOUBLE)
    ? DOUBLE
    : types.every((type) => type === BIGINT)
      ? BIGINT
      : decimal(digits, 0);
}

export const schemaOfJson = macro({
  name: "SCHEMA_OF_JSON",
  ...SPARK_ONLY,
  summary: "The schema of a constant JSON text, for FROM_JSON.",
  examples: [[`schema_of_json('{"a":[1]}')`, '"STRUCT<a: ARRAY<BIGINT>>"']],
  parameters: { text: STRING },
  expand({ text }, { span }) {
    const { root } =
      parseJsonDocument(requireConstant(text, "the sample"), true) ??
      reject("invalid-literal", "this is not JSON", text.span);
    const type = jsonType([root]);
    const empty = Array.isArray(root) ? arrayOf(rowOf([])) : rowOf([]);
    return literal(sparkName(type === NULL ? empty : type, true), STRING, span);
  },
});

function csvType(cell: string | null): SqlType {
  if (cell === null) return STRING;
  if (/^[+-]?\d+$/.test(cell)) return fits(cell, 32) ? INT : numberType(cell);
  if (parseCsvDouble(cell) !== null) return DOUBLE;
  if (parseDate(cell) !== null) return DATE;
  return parseTimestamp(cell, 6) !== null ? INSTANT : /^(?:true|false)$/i.test(cell) ? BOOLEAN : STRING;
}

export const schemaOfCsv = macro({
  name: "SCHEMA_OF_CSV",
  ...SPARK_ONLY,
  summary: "The schema of a constant line of CSV, for FROM_CSV.",
  examples: [["schema_of_csv('1,a')", '"STRUCT<_c0: INT, _c1: STRING>"']],
  parameters: { text: STRING },
  expand({ text }, { span }) {
    const cells = csvTextCells(requireConstant(text, "the sample"), {
      delimiter: ",",
      quote: '"',
      escape: "\\",
      absent: "",
    });
    return literal(
      sparkName(rowOf(cells.map((cell, i) => ({ name: `_c${i}`, type: csvType(cell) }))), true),
      STRING,
      span,
    );
  },
});
