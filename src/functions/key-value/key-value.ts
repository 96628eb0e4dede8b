import { runtime, ts } from "../../code/fragment.js";
import { orNull } from "../../code/value.js";
import { literal } from "../../ir/expression.js";
import { nullable, STRING } from "../../ir/types.js";
import type { ScalarFunction, TableFunction } from "../definition.js";
import { bindArguments, repeated, signatureOf } from "../parameters.js";
import { scalar } from "../scalar.js";

const PARAMETERS = { text: STRING, pairs: STRING, separator: STRING, key: STRING };

const withDelimiters = scalar({
  name: "KEYVALUE",
  summary:
    "The first value of `key` in `text`, or NULL. `pairs` and `separator` are sets of characters, and `;` and `:` if left out, as in MaxCompute.",
  examples: [
    ["KEYVALUE('os:linux;ver:6', 'ver')", '"6"'],
    ["KEYVALUE('a=1;b=2;a=3', ';', '=', 'a')", '"1"'],
    ["KEYVALUE('next=/?q=1', ';', '=', 'next')", '"/?q=1"'],
  ],
  parameters: PARAMETERS,
  returns: nullable(STRING),
  emit: ({ text, pairs, separator, key }) =>
    ts`(${runtime.findKeyValues}(${text}, ${pairs}, ${separator}, [${key}])[0] ?? null)`,
});

export const keyValue: ScalarFunction = {
  ...withDelimiters,
  signature: "text, [pairs, separator], key",
  resolve(args, site) {
    const defaults = args.length === 2 ? [";", ":"].map((text) => literal(text, STRING, site.span)) : [];
    return withDelimiters.resolve(args.toSpliced(1, 0, ...defaults), site);
  },
};

export const multiKeyValueColumn = scalar({
  name: "MULTI_KEYVALUE COLUMN",
  hidden: true,
  summary: "One column of MULTI_KEYVALUE.",
  examples: [
    [
      "SELECT v FROM (VALUES ('a=1=2')) AS t(s), LATERAL TABLE(MULTI_KEYVALUE(s, ';', '=', 'a')) AS u(v)",
      "[null]",
    ],
  ],
  parameters: PARAMETERS,
  returns: nullable(STRING),
  handlesNull: true,
  emit({ text, pairs, separator, key }) {
    const values = ts`${runtime.findMultiKeyValues}(${orNull(text)}, ${orNull(pairs)}, ${orNull(separator)}, [${orNull(key)}])`;
    return ts`(${values}[0] ?? null)`;
  },
});

const MULTI_PARAMETERS = { ...PARAMETERS, key: repeated(STRING) };

export const multiKeyValue: TableFunction = {
  kind: "table",
  name: "MULTI_KEYVALUE",
  signature: signatureOf(MULTI_PARAMETERS),
  summary:
    "One row, with the last value of each key. The delimiters are sets of characters, and a space if NULL.",
  examples: [
    [
      "SELECT b FROM (VALUES ('a=1;b=2')) AS t(s), LATERAL TABLE(MULTI_KEYVALUE(s, ';', '=', 'a', 'b')) AS u(a, b)",
      '["2"]',
    ],
  ],
  resolve(args, site) {
    const [text, pairs, separator, ...keys] = bindArguments("MULTI_KEYVALUE", MULTI_PARAMETERS, args, site);
    return { row: keys.map((key) => multiKeyValueColumn.resolve([text!, pairs!, separator!, key], site)) };
  },
};
