import { STRETCH_UNIT } from "../../../templates/bytes/memory.js";
import { runtime, ts } from "../../code/fragment.js";
import { INT, nullable, STRING } from "../../ir/types.js";
import type { ScalarFunction } from "../definition.js";
import { isAscii } from "../key-value/text-access.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke, isFlink, MAY_FAIL } from "../shorthand.js";
import { buildText, encodableText, type Piece } from "../spans/span-values.js";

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
    emitOnSpans({ text: { span }, length: { constant: length }, padding }, context) {
      const { scope, dialect } = context;
      const filling = encodableText(padding);
      if (!span || typeof length !== "number" || length < 0 || !filling || !isAscii(filling))
        return undefined;
      const fields = ts`length: ${length}, text: ${filling}, atStart: ${end === "start"}, countsUnits: ${isFlink(dialect)}`;
      const args = ts`${span.start}, ${span.end}, ${scope.shared("padding", ts`{ ${fields} }`)}`;
      const piece: Piece = {
        stretch: (4 * length) / STRETCH_UNIT,
        append: (builder, to) => ts`${runtime.appendPadded}(${builder}, ${to}, ${args})`,
      };
      return buildText(span.input, [piece], undefined, context);
    },
  });
}

export const pads = [pad("LPAD", "start", '"007"'), pad("RPAD", "end", '"700"')];
