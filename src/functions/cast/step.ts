import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Conversion } from "../../code/nested.js";
import type { ByteSpan } from "../../code/value.js";
import { INTEGER_BITS, type IntegerKind } from "../../ir/types.js";

/** A conversion between scalars. A partial one gives `null` for a value that it can't convert. */
export interface Step {
  readonly convert: Conversion;
  readonly partial?: boolean;
  /** From STRING: reads the usual spelling without decoding it, and gives `null` to leave it to `convert`. */
  readonly fromSpan?: ((span: ByteSpan) => Fragment) | undefined;
}

/** A `Long`, or `null` if it is outside the type. */
export function fitted(value: Fragment, kind: IntegerKind): Fragment {
  return kind === "bigint"
    ? ts`${runtime.fitLong}(${value})`
    : ts`${runtime.fitInteger}(${value}, ${INTEGER_BITS[kind]})`;
}

/** A `Long`, wrapped around into the type. */
export function wrapped(value: Fragment, kind: IntegerKind): Fragment {
  return kind === "bigint"
    ? ts`${runtime.wrapLong}(${value})`
    : ts`${runtime.wrapInteger}(${value}, ${INTEGER_BITS[kind]})`;
}

/** How many digits are sure to fit each type, and a double. */
const SAFE_DIGITS = { tinyint: 2, smallint: 4, int: 9, bigint: 15 };

/** Reads plain digits straight from a span, and gives `null` for all else. */
export function readDigits({ input, start, end }: ByteSpan, kind: IntegerKind): Fragment {
  return ts`${runtime.parseDigits}(${input.bytes}, ${start}, ${end}, ${SAFE_DIGITS[kind]})`;
}
