import { runtime, ts } from "../../code/fragment.js";
import { INT, STRING } from "../../ir/types.js";
import { scalar } from "../scalar.js";
import { spanArguments } from "../spans/span-values.js";

export const charLength = scalar({
  name: "CHAR_LENGTH",
  aliases: ["CHARACTER_LENGTH", "LENGTH", "LEN"],
  summary: "The number of characters in `text`, counted as code points.",
  examples: [["CHAR_LENGTH('é😀')", "2"]],
  parameters: { text: STRING },
  returns: INT,
  emit: ({ text }) => ts`${runtime.characterCount}(${text})`,
  emitOnSpans: ({ text }) => ts`${runtime.countCharacters}(${spanArguments(text.span!)})`,
});
