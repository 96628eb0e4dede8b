import type { Generated } from "../generated-values.js";
import type { Pace } from "../paced-rows.js";

/** A DATE or a TIME takes its `part` of a timestamp. */
export interface FakeScalar {
  readonly expression: string;
  readonly part: "date" | "time" | undefined;
}

/** The options of a table with the faker connector, checked. */
export interface FakerTable extends Pace {
  readonly row: Generated<FakeScalar>;
  readonly seed: number | undefined;
}
