import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import type { TypeClass } from "../parameters.js";

export const TEXT_OR_BYTES: TypeClass = {
  label: "a STRING or BYTES",
  accepts: ({ kind }) => kind === "string" || kind === "bytes" || kind === "null",
};

/** Code for bytes that are only read, and at once. */
export function bytesOf(value: Value): Fragment {
  const { span } = value;
  if (span) return ts`${span.input.bytes}.subarray(${span.start}, ${span.end})`;
  return value.type.kind === "bytes" ? value.code : ts`${runtime.toUtf8}(${value})`;
}
