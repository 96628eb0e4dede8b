import { runtime, ts } from "../../code/fragment.js";
import { STRING } from "../../ir/types.js";
import { defaulted } from "../parameters.js";
import { scalar } from "../scalar.js";

export const replace = scalar({
  name: "REPLACE",
  summary: "`text` with every `search` replaced. Neither is a regex.",
  examples: [["REPLACE('a.b.c', '.', '$&')", '"a$&b$&c"']],
  parameters: { text: STRING, search: STRING, replacement: defaulted(STRING, "") },
  returns: STRING,
  emit: ({ text, search, replacement }, { dialect }) =>
    ts`${runtime.replaceText}(${text}, ${search}, ${replacement}, ${dialect.name === "flink"})`,
});
