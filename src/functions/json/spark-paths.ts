import { runtime, ts } from "../../code/fragment.js";
import { arrayOf, INT, nullable, STRING } from "../../ir/types.js";
import { scalar } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";
import { checkPath, documentCode, pathCode } from "./json-arguments.js";
import { textAtPath } from "./scanned-path.js";

const READS_JSON = { ...SPARK_ONLY, repeatsArguments: true, acceptsSpans: true };

export const getJsonObject = scalar({
  name: "GET_JSON_OBJECT",
  ...READS_JSON,
  summary: "What a path finds: a string as it is, anything else as JSON, or NULL.",
  examples: [[`get_json_object('{"a":[1,"x"]}', '$.a[1]')`, '"x"']],
  parameters: { text: STRING, path: STRING },
  returns: ({ path }, site) => (checkPath(path, site), nullable(STRING)),
  emit: ({ text, path }, context) =>
    textAtPath(
      ts`${runtime.sparkJsonObject}(${documentCode(text, context)}, ${pathCode(path, context)})`,
      text,
      context,
    ),
});

export const objectKeys = scalar({
  name: "JSON_OBJECT_KEYS",
  ...READS_JSON,
  summary: "The keys of a JSON object, or NULL.",
  examples: [[`json_object_keys('{"a":1}')`, '["a"]']],
  parameters: { text: STRING },
  returns: nullable(arrayOf(STRING)),
  emit: ({ text }, context) => ts`${runtime.jsonKeys}(${documentCode(text, context)})`,
});

export const arrayLength = scalar({
  name: "JSON_ARRAY_LENGTH",
  ...READS_JSON,
  summary: "The length of a JSON array, or NULL.",
  examples: [["json_array_length('[1,[2,3]]')", "2"]],
  parameters: { text: STRING },
  returns: nullable(INT),
  emit: ({ text }, context) => ts`${runtime.jsonLength}(${documentCode(text, context)})`,
});
