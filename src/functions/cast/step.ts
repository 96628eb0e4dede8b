import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Conversion } from "../../code/nested.js";
import type { ByteSpan } from "../../code/value.js";
import { INTEGER_BITS, isInteger, type IntegerKind, type SqlType } from "../../ir/types.js";

/** A conversion between scalars. A partial one gives `null` for a value that it can't convert. */
export interface Step {
  readonly convert: Conversion;
  readonly partial?: boolean;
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

/** Reads plain digits straight from a span, and leaves all else to `general`, which decodes it. */
export function digitsFirst(span: ByteSpan | undefined, to: SqlType, general: Fragment): Fragment {
  if (!span || !isInteger(to)) return general;
  return ts`(${runtime.parseDigits}(${span.input.bytes}, ${span.start}, ${span.end}, ${SAFE_DIGITS[to.kind]}) ?? ${general})`;
}
