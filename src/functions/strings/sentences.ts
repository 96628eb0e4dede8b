import { runtime, ts } from "../../code/fragment.js";
import { orNull } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText } from "../../ir/expression.js";
import { arrayOf, nullable, STRING } from "../../ir/types.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";

const NO_THAI = "Thai is not supported, since Java finds its words in a dictionary";

export const sentences = scalar({
  name: "SENTENCES",
  ...SPARK_ONLY,
  summary:
    "The words of each sentence, by Java's rules. They are the same for all languages but Thai, which is an error.",
  examples: [
    [
      "sentences('Hi there! It costs 3.50, i.e. little.')",
      '[["Hi","there"],["It","costs","3.50","i.e","little"]]',
    ],
  ],
  parameters: { text: STRING, language: defaulted(STRING, ""), country: defaulted(STRING, "") },
  handlesNull: true,
  returns({ text, language }) {
    if (constantText(language)?.toLowerCase() === "th") reject("unsupported", NO_THAI, language.span);
    return nullable(arrayOf(arrayOf(STRING)), text.type.nullable);
  },
  canFail: ({ language }) => language.kind !== "literal",
  emit({ text, language }, { type, where }) {
    const found = ts`${runtime.sentencesOf}(${text})`;
    const isThai = ts`/^th$/i.test(String(${orNull(language)}))`;
    const code =
      language.constant === undefined
        ? ts`(${isThai} ? ${runtime.failRow}(${NO_THAI}, ${where}) : ${found})`
        : found;
    return { type, present: text.present, code };
  },
});
