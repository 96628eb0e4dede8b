import { toUtf8 } from "../../values/binary.js";
import { sharedKernels } from "../kernels.js";
import { claimTable, type Memory } from "../memory.js";
import { listBytes } from "../spans/spans.js";
import type { BatchLister } from "./key-match.js";
import { TEXT_PAIRS_BINARY } from "./text-pairs-binary.js";

interface TextPairsKernel {
  /** As a `BatchLister`'s, for the `length` bytes at `delimiter`. */
  listTexts(texts: number, count: number, delimiter: number, length: number): void;
}

/** For a delimiter of several bytes. */
export function pairsBetweenText(memory: Memory, delimiter: string): BatchLister {
  const bytes = toUtf8(delimiter);
  const general = {
    gap: bytes.length,
    list: (start: number, end: number) => listBytes(memory, start, end, bytes),
  };
  const kernel = sharedKernels<TextPairsKernel>(TEXT_PAIRS_BINARY, memory.wasm);
  const at = kernel && bytes.length <= 16 ? claimTable(memory, 16) : undefined;
  if (!kernel || at === undefined) return general;
  memory.bytes.set(bytes, at);
  return { ...general, listTexts: (texts, count) => kernel.listTexts(texts, count, at, bytes.length) };
}
