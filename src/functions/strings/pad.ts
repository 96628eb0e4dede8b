import { runtime } from "../../code/fragment.js";
import { INT, nullable, STRING } from "../../ir/types.js";
import type { ScalarFunction } from "../definition.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke, isFlink, MAY_FAIL } from "../shorthand.js";

function pad(name: string, end: "start" | "end", padded: string): ScalarFunction {
  return scalar({
    name,
    ...MAY_FAIL,
    summary: `\`text\` cut to \`length\`, or filled to it at its ${end}. Flink gives NULL for a negative length or empty padding.`,
    examples: [[`${name}('7', 3, '0')`, padded]],
    parameters: { text: STRING, length: INT, padding: defaulted(STRING, " ") },
    returns: (_, { dialect }) => nullable(STRING, isFlink(dialect)),
    emit: ({ text, length, padding }, { dialect, where }) =>
      invoke(
        isFlink(dialect) ? runtime.flinkPad : runtime.sparkPad,
        text,
        length,
        padding,
        end === "start",
        where,
      ),
  });
}

export const pads = [pad("LPAD", "start", '"007"'), pad("RPAD", "end", '"700"')];
