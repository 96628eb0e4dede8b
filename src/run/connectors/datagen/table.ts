import type { Generated } from "../generated-values.js";
import type { Pace } from "../paced-rows.js";

/** Integers are text, since a BIGINT doesn't fit a number. */
export type DatagenScalar =
  | { readonly kind: "null" | "boolean" }
  | { readonly kind: "sequence"; readonly start: string }
  | { readonly kind: "integer"; readonly min: string; readonly max: string }
  /** `scale` is set for a decimal. */
  | { readonly kind: "number"; readonly min: number; readonly max: number; readonly scale?: number }
  | { readonly kind: "string" | "bytes"; readonly length: number; readonly varies: boolean }
  | { readonly kind: "date" | "time" | "timestamp"; readonly maxPast: number };

/** The options of a table with the datagen connector, checked. */
export interface DatagenTable extends Pace {
  readonly row: Generated<DatagenScalar>;
}
