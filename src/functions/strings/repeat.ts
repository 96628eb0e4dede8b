import { runtime, ts } from "../../code/fragment.js";
import { literal } from "../../ir/expression.js";
import { INT, STRING } from "../../ir/types.js";
import { macro, scalar } from "../scalar.js";
import { MAY_FAIL, SPARK_ONLY } from "../shorthand.js";

export const repeat = scalar({
  name: "REPEAT",
  ...MAY_FAIL,
  summary: "`text`, `count` times.",
  examples: [["REPEAT('ab', 2)", '"abab"']],
  parameters: { text: STRING, count: INT },
  returns: STRING,
  emit: ({ text, count }, { where }) => ts`${runtime.repeatText}(${text}, ${count}, ${where})`,
});

export const space = macro({
  name: "SPACE",
  ...SPARK_ONLY,
  summary: "`count` spaces.",
  examples: [["space(2)", '"  "']],
  parameters: { count: INT },
  expand: ({ count }, site) => repeat.resolve([literal(" ", STRING, site.span), count], site),
});
