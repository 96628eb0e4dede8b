import { runtime, ts } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { arrayOf, nullable, STRING, typeName } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { ANY_ARRAY, optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";
import { elementType } from "./element-arguments.js";

export const arrayJoin = scalar({
  name: "ARRAY_JOIN",
  summary: "An array's strings with `separator` between them. NULLs are left out, or become `replacement`.",
  examples: [["ARRAY_JOIN(SPLIT('a;b', ';'), '+')", '"a+b"']],
  parameters: { array: ANY_ARRAY, separator: STRING, replacement: optional(STRING) },
  coerce({ array, separator, replacement }, { dialect, session }) {
    if (isFlink(dialect) && elementType(array).kind !== "string")
      reject(
        "type-mismatch",
        `ARRAY_JOIN takes an ARRAY<STRING>, not ${typeName(array.type)}`,
        array.span,
        "write CAST(... AS ARRAY<STRING>)",
      );
    return [
      castTo(array, arrayOf(nullable(STRING)), { dialect, session }),
      separator,
      ...(replacement ? [replacement] : []),
    ];
  },
  returns: STRING,
  emit: ({ array, separator, replacement }) =>
    replacement
      ? ts`${runtime.joinReplacing}(${array}, ${separator}, ${replacement})`
      : ts`${runtime.joinPresent}(${array}, ${separator})`,
});
