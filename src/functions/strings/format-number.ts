import { ts } from "../../code/fragment.js";
import { INT, nullable, STRING } from "../../ir/types.js";
import { numberArgument } from "../maths/number-argument.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";

export const formatNumber = scalar({
  name: "FORMAT_NUMBER",
  ...SPARK_ONLY,
  summary:
    "A number with commas between its thousands, rounded half to even to `places`. NULL if that is negative.",
  examples: [["format_number(12345.678, 2)", '"12,345.68"']],
  parameters: { number: ANY, places: INT },
  coerce: ({ number, places }, site) => [numberArgument(number, "FORMAT_NUMBER", site), places],
  returns: nullable(STRING),
  emit: ({ number, places }) => ts`formatGrouped(${number}, ${places})`,
});
