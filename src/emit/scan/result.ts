import type { Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";

export interface ScanResult {
  /** One for each slot. */
  readonly values: readonly Value[];
  /** Where the dialect rejects repeated keys: a variable with the first of them, or `null`. The use raises it. */
  readonly repeatedKey: Fragment | undefined;
}
