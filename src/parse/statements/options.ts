import type { Option } from "../ast.js";
import type { Cursor } from "../cursor.js";
import { OPTIONS_HINT } from "../lexer.js";

/** Reads `('key' = 'value', ...)`. */
export function readOptions(cursor: Cursor): Option[] {
  return cursor.inside("(", (inner) =>
    inner.done
      ? []
      : inner.list(() => {
          const key = inner.string("an option's name in quotes");
          inner.expect("=");
          return { key, value: inner.string("the option's value in quotes") };
        }),
  );
}

/** The options of the hint that follows a table's name, if one does. */
export function readOptionsHint(cursor: Cursor): Option[] {
  return cursor.take(OPTIONS_HINT) ? readOptions(cursor) : [];
}
