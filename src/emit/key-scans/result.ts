import type { Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { PlainSyntax } from "../../functions/key-value/plain-syntax.js";
import type { Slot } from "../../ir/expression.js";

export interface ScanResult {
  /** One for each slot. */
  readonly values: readonly Value[];
  /** Where the dialect rejects repeated keys: a variable with the first of them, or `null`. The use raises it. */
  readonly repeatedKey: Fragment | undefined;
}

/** What a scan with plain constants is asked for. */
export interface PlainScan {
  readonly text: Value;
  readonly syntax: PlainSyntax;
  readonly slots: readonly Slot[];
  readonly dialect: Dialect;
  /** Spark fails on a repeated key even if nothing reads it, so the scan has to compare all keys. */
  readonly checksRepeats: boolean;
}
