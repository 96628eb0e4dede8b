import { runtime, ts } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf } from "../../ir/expression.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke, requireConstant, SPARK_ONLY } from "../shorthand.js";

export const mask = scalar({
  name: "MASK",
  ...SPARK_ONLY,
  summary:
    "`text` with its capitals, small letters, digits and other characters replaced. A NULL keeps that kind as it is.",
  examples: [["mask('Ab-12')", '"Xx-nn"']],
  parameters: {
    text: STRING,
    upper: defaulted(STRING, "X"),
    lower: defaulted(STRING, "x"),
    digit: defaulted(STRING, "n"),
    other: defaulted(STRING, null),
  },
  handlesNull: true,
  returns({ text, ...marks }) {
    for (const mark of Object.values(marks))
      if (constantOf(mark) !== null && requireConstant(mark, "a mask").length !== 1)
        reject("invalid-literal", "a mask must be one character", mark.span);
    return nullable(STRING, text.type.nullable);
  },
  emit: ({ text, upper, lower, digit, other }, { type }) => ({
    type,
    present: text.present,
    code: invoke(runtime.maskText, text, upper, lower, digit, other),
  }),
});

export const luhnCheck = scalar({
  name: "LUHN_CHECK",
  ...SPARK_ONLY,
  summary: "Whether `text` is digits with a right Luhn check digit, as a card's number is.",
  examples: [["luhn_check('79927398713')", "true"]],
  parameters: { text: STRING },
  returns: BOOLEAN,
  emit: ({ text }) => ts`${runtime.passesLuhn}(${text})`,
});
