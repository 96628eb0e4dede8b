import { toUtf8 } from "../../values/binary.js";
import { sharedKernels } from "../kernels.js";
import { claimTable, type Memory } from "../memory.js";
import { writeSetTable } from "./set-finder.js";
import { SET_REPLACE_BINARY } from "./set-replace-binary.js";
import { appendMatchesReplaced, type Replacement, type SpanPattern } from "./span-regex.js";
import type { TextBuilder } from "./text-builder.js";

/** Replaces each character of a set, or each run of them, with a constant of up to 16 bytes. */
interface SetReplacer {
  readonly replaceSet: (...args: number[]) => number;
  readonly table: number;
  readonly length: number;
  readonly takesRuns: number;
}

/** Undefined without WebAssembly. */
export function setReplacer(
  memory: Memory,
  members: string,
  takesRuns: boolean,
  text: string,
): SetReplacer | undefined {
  const kernels = sharedKernels<Pick<SetReplacer, "replaceSet">>(SET_REPLACE_BINARY, memory.wasm);
  const table = kernels && claimTable(memory, 32);
  if (!kernels || table === undefined) return undefined;
  const bytes = toUtf8(text);
  writeSetTable(memory, table, members);
  memory.bytes.set(bytes, table + 16);
  return { replaceSet: kernels.replaceSet, table, length: bytes.length, takesRuns: Number(takesRuns) };
}

/** `appendMatchesReplaced`, for a regex such as `\s+` or `[^a-z]`. */
export function appendSetReplaced(
  builder: TextBuilder,
  to: number,
  start: number,
  end: number,
  pattern: SpanPattern,
  replacement: Replacement,
  replacer: SetReplacer | undefined,
): number {
  return replacer &&
    to + (end - start) * (replacer.length || 1) <= builder.limit &&
    builder.memory.findNonAscii(start, end) === end
    ? replacer.replaceSet(start, end, to, replacer.table, replacer.length, replacer.takesRuns)
    : appendMatchesReplaced(builder, to, start, end, pattern, replacement);
}
