import { BIGINT, BOOLEAN, decimal, DOUBLE, INT, STRING, type SqlType } from "../../ir/types.js";
import { ANY } from "../parameters.js";
import { macro } from "../scalar.js";
import { BYTES, DATE, SPARK_ONLY, TIME } from "../shorthand.js";
import { castTo } from "./cast-to.js";

const TYPES: Readonly<Record<string, readonly [type: SqlType, sample: string, json: string]>> = {
  STRING: [STRING, "1", '"1"'],
  BOOLEAN: [BOOLEAN, "'yes'", "true"],
  TINYINT: [{ kind: "tinyint", nullable: false }, "'1'", "1"],
  SMALLINT: [{ kind: "smallint", nullable: false }, "'1'", "1"],
  INT: [INT, "'1'", "1"],
  BIGINT: [BIGINT, "'1'", "1"],
  FLOAT: [{ kind: "float", nullable: false }, "'1.5'", "1.5"],
  DOUBLE: [DOUBLE, "'1.5'", "1.5"],
  DECIMAL: [decimal(10, 0), "'1.5'", "2"],
  BINARY: [BYTES, "'ok'", '"b2s="'],
  DATE: [DATE, "'2024-02-29'", '"2024-02-29"'],
  TIME: [TIME, "'1:05 PM'", '"13:05:00"'],
  TIMESTAMP: [
    { kind: "timestamp", precision: 6, zoned: true, nullable: false },
    "'2024-02-29'",
    '"2024-02-29 00:00:00"',
  ],
};

export const castsByName = Object.entries(TYPES).map(([name, [type, sample, json]]) =>
  macro({
    name,
    ...SPARK_ONLY,
    summary: `\`CAST(value AS ${name})\`.`,
    examples: [[`${name.toLowerCase()}(${sample})`, json]],
    parameters: { value: ANY },
    expand: ({ value }, { dialect, session }) => castTo(value, type, { dialect, session }),
  }),
);
