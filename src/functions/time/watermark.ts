import { nullable } from "../../ir/types.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY } from "../shorthand.js";

/** The optimiser puts the watermark's own column in its place. */
export const currentWatermark = scalar({
  name: "CURRENT_WATERMARK",
  ...FLINK_ONLY,
  summary: "The watermark of the table that `time` comes from, before this row. NULL until there is one.",
  examples: [],
  parameters: { time: ANY },
  returns: ({ time }) => nullable(time.type),
  emit() {
    throw new Error("CURRENT_WATERMARK has no code of its own");
  },
});
