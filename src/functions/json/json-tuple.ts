import { runtime, ts } from "../../code/fragment.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";
import type { TableFunction } from "../definition.js";
import { bindArguments, optional, repeated, signatureOf } from "../parameters.js";
import { scalar } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";
import { documentCode } from "./json-arguments.js";
import { textAtPath } from "./scanned-path.js";

export const jsonField = scalar({
  name: "JSON FIELD",
  hidden: true,
  summary: "One column of JSON_TUPLE, or of a JSON log, which `allowsNaN`.",
  examples: [],
  parameters: { text: STRING, key: STRING, allowsNaN: optional(BOOLEAN) },
  returns: nullable(STRING),
  repeatsArguments: true,
  acceptsSpans: true,
  emit({ text, key, allowsNaN }, context) {
    const standard = documentCode(text, context);
    const document = allowsNaN ? ts`${standard} ?? ${runtime.parseWithNaN}(${text})` : standard;
    return textAtPath(ts`${runtime.sparkJsonField}(${document}, ${key})`, text, context);
  },
});

const PARAMETERS = { text: STRING, key: repeated(STRING) };

export const jsonTuple: TableFunction = {
  kind: "table",
  name: "JSON_TUPLE",
  ...SPARK_ONLY,
  signature: signatureOf(PARAMETERS),
  summary: "One row, with a column for each key of a JSON object. Values are as GET_JSON_OBJECT gives them.",
  examples: [
    [
      `SELECT b FROM VALUES ('{"a":1,"b":"x"}') AS t(s) LATERAL VIEW json_tuple(s, 'a', 'b') j AS a, b`,
      '["x"]',
    ],
  ],
  resolve(args, site) {
    const [text, ...keys] = bindArguments("JSON_TUPLE", PARAMETERS, args, site);
    return { row: keys.map((key) => jsonField.resolve([text!, key], site)), prefix: "c" };
  },
};
