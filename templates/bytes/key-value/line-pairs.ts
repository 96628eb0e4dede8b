import { toUtf8 } from "../../values/binary.js";
import type { LineTest } from "../input/raw-format.js";
import type { Memory } from "../memory.js";
import { hasBytesAt } from "../spans/spans.js";

/** Passes a line whose first separator follows a key, and so is sure to have a pair. The delimiters share no character. */
export function pairTest(memory: Memory, pairs: string, separator: string): LineTest {
  const [pairsEnd, wanted] = [toUtf8(pairs).at(-1), toUtf8(separator)];
  const first = wanted[0];
  return (start, end) => {
    const { bytes } = memory;
    let at = start;
    // A key is too short for SIMD to pay.
    while (at < end && bytes[at] !== first) at++;
    const followsKey = at > start && bytes[at - 1] !== pairsEnd;
    return (followsKey && at + wanted.length <= end && hasBytesAt(bytes, at, wanted)) || null;
  };
}
