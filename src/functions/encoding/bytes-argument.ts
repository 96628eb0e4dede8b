import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import type { TypeClass } from "../parameters.js";

export const TEXT_OR_BYTES: TypeClass = {
  label: "a STRING or BYTES",
  accepts: ({ kind }) => kind === "string" || kind === "bytes" || kind === "null",
};

export function bytesOf(value: Value): Fragment {
  return value.type.kind === "bytes" ? value.code : ts`${runtime.toUtf8}(${value})`;
}
