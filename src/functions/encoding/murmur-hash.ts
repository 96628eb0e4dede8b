import { join, ts, type Fragment } from "../../code/fragment.js";
import { orNull, type Value } from "../../code/value.js";
import { INT, isInteger, type SqlType } from "../../ir/types.js";
import { repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { BYTES, SPARK_ONLY } from "../shorthand.js";
import { bytesOf, TEXT_OR_BYTES } from "./bytes-argument.js";

export const murmurHash = scalar({
  name: "HASH",
  ...SPARK_ONLY,
  summary: "Spark's Murmur3 hash of strings, bytes, integers and booleans. NULLs are skipped.",
  examples: [["hash('Spark')", "228093765"]],
  parameters: {
    value: repeated({
      label: "a string, bytes, an integer or a BOOLEAN",
      accepts: (type: SqlType) =>
        isInteger(type) || ["string", "bytes", "boolean", "null"].includes(type.kind),
    }),
  },
  returns: INT,
  handlesNull: true,
  emit({ value }) {
    const bytes = (each: Value): Fragment =>
      TEXT_OR_BYTES.accepts(each.type)
        ? bytesOf(each)
        : ts`littleEndianBytes(${each}, ${each.type.kind === "bigint" ? 8 : 4})`;
    return ts`murmurHashOf([${join(value.map((each) => orNull({ type: BYTES, present: each.present, code: bytes(each) })))}])`;
  },
});
