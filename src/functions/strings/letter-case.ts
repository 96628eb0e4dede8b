import { ts } from "../../code/fragment.js";
import { STRING } from "../../ir/types.js";
import { scalar } from "../scalar.js";

export const upper = scalar({
  name: "UPPER",
  aliases: ["UCASE"],
  summary: "`text` in upper case.",
  examples: [["UPPER('straße')", '"STRASSE"']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`${text}.toUpperCase()`,
});

export const lower = scalar({
  name: "LOWER",
  aliases: ["LCASE"],
  summary: "`text` in lower case.",
  examples: [["LOWER('WARN')", '"warn"']],
  parameters: { text: STRING },
  returns: STRING,
  emit: ({ text }) => ts`${text}.toLowerCase()`,
});
