import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { representationOf } from "../../code/representations/canonical.js";
import type { Scope } from "../../code/scope.js";
import type { ByteSpan } from "../../code/value.js";
import { isInteger, type SqlType } from "../../ir/types.js";
import { readCode } from "../time/date-pattern-argument.js";
import { INSTANT } from "../time/time-arguments.js";
import { readAs, unlessBad, withPrecision } from "../time/time-code.js";
import { fitted } from "./step.js";

/** Parses the text of a scalar cell, giving `null` if it is bad. A file's values are held to stricter rules than a CAST's. */
export function parseCellText(type: SqlType, text: Fragment): Fragment {
  if (isInteger(type)) return fitted(ts`${runtime.parseInteger}(${text})`, type.kind);
  switch (type.kind) {
    case "boolean":
      return ts`${runtime.parseBoolean}(${text}.trim())`;
    case "float":
      return ts`${runtime.toFloat}(${runtime.parseDouble}(${text}))`;
    case "double":
      return ts`${runtime.parseDouble}(${text})`;
    case "bytes":
      return ts`${runtime.parseBase64}(${text})`;
    default:
      return representationOf(type)!.parse(text);
  }
}

/** Like `parseCellText`, for a date or a timestamp that a pattern spells. */
export function parseCellByPattern(
  type: SqlType,
  text: Fragment,
  pattern: string,
  scope: Scope,
  span?: ByteSpan,
): Fragment {
  const read = readCode(
    { code: ts`${text}.trim()`, ...(span && { span }) },
    pattern,
    { manner: "strict" },
    { scope },
  );
  if (type.kind !== "timestamp") return readAs(read, type, scope.name);
  return unlessBad(read, scope.name, (code) => withPrecision({ type: INSTANT, code }, type.precision));
}
