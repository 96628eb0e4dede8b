import { join, member, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Namer } from "../../code/names.js";
import { arrow } from "../../code/nested.js";
import { ALWAYS, NEVER } from "../../code/test.js";
import { heldValue, type Value } from "../../code/value.js";
import { isCalendar, widestInterval, YEAR_MONTH } from "../../ir/interval-types.js";
import { BIGINT, containsType, INT, isNested, isVariant, type SqlType } from "../../ir/types.js";
import type { Documented, ScalarFunction } from "../definition.js";
import { repeated, type TypeClass } from "../parameters.js";
import { scalar } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";
import { microsCode } from "../time/time-code.js";
import { bytesOf } from "./bytes-argument.js";

const HASHABLE: TypeClass = {
  label: "a value that holds no MAP, TIME or calendar interval",
  accepts: (type) =>
    !containsType(
      type,
      (each) => each.kind === "map" || each.kind === "time" || isCalendar(each) || isVariant(each),
    ),
};

/** A scalar as Spark lays it out in memory. */
function scalarBytes(value: Value): Fragment {
  const { type } = value;
  const integer = (code: Fragment, size: number): Fragment =>
    ts`${runtime.littleEndianBytes}(${code}, ${size})`;
  switch (type.kind) {
    case "string":
    case "bytes":
      return bytesOf(value);
    case "float":
    case "double":
      return ts`${runtime.floatingBytes}(${value}, ${type.kind === "float" ? 4 : 8})`;
    case "decimal":
      return type.precision > 18 ? ts`${runtime.unscaledBytes}(${value})` : integer(value.code, 8);
    case "date":
      return integer(value.code, 4);
    case "timestamp":
      return integer(microsCode(value), 8);
    case "interval":
      return integer(value.code, widestInterval(type) === YEAR_MONTH ? 4 : 8);
    default:
      return integer(value.code, type.kind === "bigint" ? 8 : 4);
  }
}

/** An array of the bytes of each scalar inside some values, with `null` for a NULL. */
function listedBytes(values: readonly Value[], name: Namer): Fragment {
  const items = values.map((value) => {
    const { type, present } = value;
    if (present === NEVER) return ts`null`;
    const unlessNull = (code: Fragment, absent: Fragment): Fragment =>
      present === ALWAYS ? code : ts`(${present.no} ? ${absent} : ${code})`;
    if (!isNested(type)) return unlessNull(scalarBytes(value), ts`null`);
    const inner =
      type.kind === "row"
        ? ts`${runtime.convertRow}(${value}, ${arrow(name, "fields", (row) =>
            listedBytes(
              type.fields.map((field) => heldValue(member(row, field.name), field.type)),
              name,
            ),
          )})`
        : ts`${value}.flatMap(${arrow(name, "element", (element) =>
            listedBytes([heldValue(element, (type as SqlType & { kind: "array" }).element)], name),
          )})`;
    return ts`...${unlessNull(inner, ts`[]`)}`;
  });
  return ts`[${join(items)}]`;
}

function valueHash(documented: Documented, returns: SqlType, helper: Fragment): ScalarFunction {
  return scalar({
    ...documented,
    ...SPARK_ONLY,
    parameters: { value: repeated(HASHABLE) },
    returns,
    handlesNull: true,
    acceptsSpans: true,
    emit: ({ value }, { scope }) => ts`${helper}(${listedBytes(value, scope.name)})`,
  });
}

export const murmurHash = valueHash(
  {
    name: "HASH",
    summary: "Spark's Murmur3 hash of some values. NULLs are skipped.",
    examples: [["hash('Spark')", "228093765"]],
  },
  INT,
  runtime.murmurHashOf,
);

export const xxHash = valueHash(
  {
    name: "XXHASH64",
    summary: "Spark's 64-bit hash of some values. NULLs are skipped.",
    examples: [["xxhash64('Spark') % 1000", "-905"]],
  },
  BIGINT,
  runtime.xxHashOf,
);
