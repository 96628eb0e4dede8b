import type { Memory } from "../memory.js";

/** The encoding or compression that the first bytes of a file show, where they show that it is not UTF-8. */
export function foreignStart(head: Uint8Array): "utf-16le" | "utf-16be" | "gzip" | undefined {
  const mark = (head[0] ?? 0) * 256 + (head[1] ?? 0);
  if (mark === 0x1f8b) return "gzip";
  if (mark < 0xfeff && !head.includes(0)) return undefined;
  // Without a byte order mark, UTF-16 shows as a zero in every other byte.
  const zeros = Array.from(head.subarray(0, 16), (byte) => (byte === 0 ? "0" : "x")).join("");
  if (mark === 0xfffe || /^(?:x0){4,}x?$/.test(zeros)) return "utf-16le";
  return mark === 0xfeff || /^(?:0x){4,}0?$/.test(zeros) ? "utf-16be" : undefined;
}

/** So many bytes after a first lone CR settle whether it is the file's line end or a stray. */
const LINE_END_SAMPLE = 64 * 1024;

/** Whether the first line break is a lone CR, and those outnumber the line feeds. */
export function mostlyReturns(
  memory: Memory,
  start: number,
  end: number,
  isLast: boolean,
): boolean | undefined {
  const { bytes } = memory;
  const first = memory.findEither(start, end, 0x0a, 0x0d);
  if (first < end && bytes[first + (bytes[first] === 0x0d && first + 1 < end ? 1 : 0)] === 0x0a) return false;
  const stop = Math.min(end, first + LINE_END_SAMPLE);
  if (stop === end && !isLast) return undefined;
  let lead = 0;
  for (let at = first; at < stop; at++) {
    if (bytes[at] === 0x0a) lead--;
    else if (bytes[at] === 0x0d && (at + 1 === end || bytes[at + 1] !== 0x0a)) lead++;
  }
  return lead > 0;
}

/** Whether the first line break outside quotes is a lone CR. */
export function firstBreakIsReturn(
  { bytes }: Memory,
  start: number,
  end: number,
  quote: number | undefined,
): boolean | undefined {
  for (let at = start, isQuoted = false; at < end; at++) {
    const byte = bytes[at];
    // A quote within a word, as in 5" disk, opens nothing.
    if (byte === quote)
      isQuoted = !isQuoted && (at === start || !/[\w\x80-\xff]/.test(String.fromCharCode(bytes[at - 1]!)));
    else if (isQuoted || (byte !== 0x0a && byte !== 0x0d)) continue;
    else return byte === 0x0a ? false : at + 1 < end ? bytes[at + 1] !== 0x0a : undefined;
  }
  return undefined;
}

/** The position after the byte order mark at `start`, if there is one. */
export function skipByteOrderMark(bytes: Uint8Array, start: number, end: number): number {
  const isMark = bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf;
  return isMark && start + 3 <= end ? start + 3 : start;
}

/** Makes a line feed of each lone CR. One in the last byte is left, since a line feed may follow it. */
export function replaceReturns(memory: Memory, start: number, end: number): void {
  const { bytes } = memory;
  for (let at = start; (at = memory.find(at, end, 0x0d)) < end - 1; at++)
    if (bytes[at + 1] !== 0x0a) bytes[at] = 0x0a;
}
