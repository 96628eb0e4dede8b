import { regexLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import { BOOLEAN, STRING } from "../../ir/types.js";
import type { ScalarFunction } from "../definition.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY } from "../shorthand.js";

function textTest(
  name: string,
  what: string,
  sample: string,
  test: (text: Fragment) => Fragment,
): ScalarFunction {
  return scalar({
    name,
    ...FLINK_ONLY,
    summary: `Whether \`text\` is ${what}. FALSE for NULL and for empty text.`,
    examples: [[`${name}('${sample}')`, "true"]],
    parameters: { text: STRING },
    returns: BOOLEAN,
    handlesNull: true,
    emit: ({ text }) => test(text.type.nullable ? ts`(${text.present.yes}) ? ${text} : ""` : text.code),
  });
}

export const textTests = [
  textTest("IS_ALPHA", "all letters", "été", (text) => ts`${regexLiteral(/^\p{L}+$/u)}.test(${text})`),
  textTest("IS_DIGIT", "all digits", "007", (text) => ts`${regexLiteral(/^\p{Nd}+$/u)}.test(${text})`),
  textTest("IS_DECIMAL", "a number", "-1.5e3", (text) => ts`(${runtime.parseDouble}(${text}) !== null)`),
];
