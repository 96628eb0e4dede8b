import type { Fragment } from "../fragment.js";
import type { Conversion } from "../nested.js";

/** Where a value's text lies among the bytes of the input. */
export interface Bytes {
  readonly input: { readonly bytes: Fragment; readonly view: Fragment };
  readonly start: Fragment;
  readonly end: Fragment;
}

/** How a query holds a type whose values are canonical text in `Input`, `Output`, literals and snapshots. */
export interface Representation {
  /** Its TypeScript type. Equal values must be `===`. */
  readonly syntax: Fragment;
  /** The literal for a canonical text. */
  constant(text: string): Fragment;
  readonly toText: Conversion;
  /** From text that is known to be canonical. */
  readonly fromText: Conversion;
  /** From any spelling that a file or a caller may use, with `null` for a bad one. */
  parse(text: Fragment): Fragment;
  /** Whether a text that `parse` has taken is the canonical text of its value. */
  readonly isCanonical?: ((text: Fragment) => Fragment) | undefined;
  /** Reads the usual spelling without decoding it, and gives `null` to leave it to `parse`. */
  readonly read?: ((span: Bytes) => Fragment) | undefined;
  /** A call that writes the canonical text to an `OutputBuffer` without making a string. */
  readonly write?: ((output: Fragment, value: Fragment) => Fragment) | undefined;
  /** A comparator, where `<` does not order the values. */
  readonly compare?: Fragment | undefined;
}
