import { join, runtime, ts } from "../../code/fragment.js";
import { orNull } from "../../code/value.js";
import { INT, nullable, STRING } from "../../ir/types.js";
import { repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { MAY_FAIL } from "../shorthand.js";

export const elt = scalar({
  name: "ELT",
  ...MAY_FAIL,
  summary:
    "The text at `index`, counted from 1. Where there is none: NULL, or an error in Spark's ANSI mode.",
  examples: [["ELT(2, 'a', 'b')", '"b"']],
  parameters: { index: INT, text: repeated(STRING) },
  returns: nullable(STRING),
  handlesNull: true,
  emit({ index, text }, { dialect, type, where }) {
    const texts = ts`[${join(text.map((each) => orNull(each)))}]`;
    const code =
      dialect.onBadIndex === "fail"
        ? ts`${runtime.requireElement}(${texts}, ${index} - 1, ${where})`
        : ts`(${texts}[${index} - 1] ?? null)`;
    return { type, present: index.present, code };
  },
});
