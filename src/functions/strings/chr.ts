import { characterOfCode } from "../../../templates/text/characters.js";
import { runtime, ts } from "../../code/fragment.js";
import { BIGINT, STRING } from "../../ir/types.js";
import { scalar } from "../scalar.js";

export const chr = scalar({
  name: "CHR",
  aliases: ["CHAR"],
  summary: "The character whose code is `code` modulo 256, or an empty string if `code` is negative.",
  examples: [["KEYVALUE('35=A' || CHR(1) || '49=X', CHR(1), '=', '49')", '"X"']],
  parameters: { code: BIGINT },
  returns: STRING,
  fold: ({ code }) => characterOfCode(code as number | bigint),
  emit: ({ code }) => ts`${runtime.characterOfCode}(${code})`,
});
