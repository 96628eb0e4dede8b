import { runtime, ts } from "../../code/fragment.js";
import { nullable, STRING } from "../../ir/types.js";
import { ANY, bindArguments } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { rewriteSpan } from "../spans/span-values.js";

export const reverse = scalar({
  name: "REVERSE",
  summary: "A string backwards, or in Spark, an array too.",
  examples: [["REVERSE('abc')", '"cba"']],
  parameters: { value: ANY },
  coerce: ({ value }, site) =>
    value.type.kind === "array" && !isFlink(site.dialect)
      ? [value]
      : bindArguments("REVERSE", { value: STRING }, [value], site),
  returns: ({ value }) => nullable(value.type, false),
  emit: ({ value }, { type }) =>
    type.kind === "array" ? ts`[...${value}].reverse()` : ts`[...${value}].reverse().join("")`,
  emitOnSpans: ({ value }, context) =>
    rewriteSpan(value.span!, { append: runtime.appendReversed, growth: 1 }, context),
});
