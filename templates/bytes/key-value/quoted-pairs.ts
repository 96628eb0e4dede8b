import { unquoteValue } from "../../text/parse-kv.js";
import { toUtf8 } from "../../values/binary.js";
import { sharedKernels } from "../kernels.js";
import { claimSpare, decodeText, spareFor, type Memory } from "../memory.js";
import { listFourBytes } from "../spans/searches.js";
import type { BatchLister } from "./key-match.js";
import type { KeyScan } from "./key-scan.js";
import { cutPairs, mergeRepeats, type PairList } from "./pair-list.js";
import { QUOTED_PAIRS_BINARY } from "./quoted-pairs-binary.js";

/** How one PARSE_KV reads its text, where each delimiter is one byte. */
interface Quoting {
  readonly memory: Memory;
  readonly pairs: number;
  readonly separator: number;
  readonly quote: number;
  /** The part of the memory that takes the values which had escapes. */
  readonly spare: number;
  /** Where the value that was last unquoted ends. */
  end: number;
  readonly kernels: QuotedKernels | undefined;
}

interface QuotedKernels {
  /** As a `BatchLister`'s. */
  listTexts(texts: number, count: number, pairs: number, separator: number, quote: number): void;
  /** Unquotes the spans in `picks` from `slot` on, `step` apart. Gives the first that has a backslash, or else `stop` or more. */
  unquote(slot: number, step: number, stop: number, quote: number): number;
}

export function createQuoting(memory: Memory, pairs: number, separator: number, quote: number): Quoting {
  const kernels = sharedKernels<QuotedKernels>(QUOTED_PAIRS_BINARY, memory.wasm);
  return { memory, pairs, separator, quote, spare: claimSpare(memory), end: -1, kernels };
}

/** Like the scanner's `list`, but a delimiter inside a quoted value ends no piece. */
export function listQuotedPairs(quoting: Quoting, start: number, end: number): number {
  const { kernels, memory } = quoting;
  if (!kernels) return walkQuotedPairs(quoting, start, end);
  memory.picks[0] = start;
  memory.picks[1] = end;
  kernels.listTexts(0, 1, quoting.pairs, quoting.separator, quoting.quote);
  return memory.picks[1];
}

function walkQuotedPairs({ memory, pairs, separator, quote }: Quoting, start: number, end: number): number {
  const { bytes, marks } = memory;
  const listed = listFourBytes(memory, start, end, pairs * 0x10100 + quote * 0x1000000 + 0x5c) - 1;
  let count = 0;
  for (let i = 0; i < listed; i++) {
    const at = marks[i]!;
    if (bytes[at] === pairs) {
      marks[count++] = at;
      start = at + 1;
    } else if (bytes[at] === quote) {
      // Only a quote that follows the pair's first separator opens a value.
      while (start < at && bytes[start] !== separator) start++;
      if (start !== at - 1) continue;
      for (i++; i < listed && bytes[marks[i]!] !== quote; i++) {
        const next = marks[i]! + 1;
        if (bytes[next - 1] === 0x5c && marks[i + 1] === next) i++;
      }
    }
  }
  marks[count] = end;
  return count + 1;
}

/** Gives where a value starts without its quotes and escapes, and leaves where it ends in `quoting`. */
function unquoteSpan(quoting: Quoting, start: number, end: number): number {
  const { memory, quote } = quoting;
  const { bytes } = memory;
  quoting.end = end;
  if (start === end || bytes[start] !== quote) return start;
  quoting.end = memory.findEither(start + 1, end, quote, 0x5c);
  if (quoting.end === end || bytes[quoting.end] === quote) return start + 1;

  const first = spareFor(memory, quoting.spare, start);
  let to = first;
  for (let at = start + 1; at < end && bytes[at] !== quote; at++) {
    const escaped = bytes[at] === 0x5c && at + 1 < end ? escapedByte(bytes[at + 1]!, quote) : -1;
    if (escaped < 0 && bytes[at] === 0x5c) {
      const text = toUtf8(unquoteValue(decodeText(bytes, start, end), String.fromCharCode(quote)));
      bytes.set(text, first);
      to = first + text.length;
      break;
    }
    bytes[to++] = escaped < 0 ? bytes[at]! : escaped;
    if (escaped >= 0) at++;
  }
  quoting.end = to;
  return first;
}

/** What a byte stands for after a backslash, or -1 for all but the usual escapes. */
function escapedByte(byte: number, quote: number): number {
  if (byte === quote || byte === 0x5c) return byte;
  return byte === 0x6e ? 0x0a : byte === 0x72 ? 0x0d : byte === 0x74 ? 0x09 : -1;
}

export function quotedPairs(quoting: Quoting): BatchLister {
  const { kernels, pairs, separator, quote } = quoting;
  return {
    gap: 1,
    list: (start, end) => walkQuotedPairs(quoting, start, end),
    listTexts: kernels && ((texts, count) => kernels.listTexts(texts, count, pairs, separator, quote)),
  };
}

/** The same scan, with its values unquoted. */
export function unquoting(quoting: Quoting, { memory, width, scanTexts }: KeyScan): KeyScan {
  const { kernels, quote } = quoting;
  function unquoteSlots(slot: number, step: number, stop: number): void {
    const { picks } = memory;
    for (; (slot = kernels ? kernels.unquote(slot, step, stop, quote) : slot) < stop; slot += step) {
      picks[slot] = unquoteSpan(quoting, picks[slot]!, picks[slot + 1]!);
      picks[slot + 1] = quoting.end;
    }
  }
  return {
    memory,
    width,
    scanTexts(texts, count, stride) {
      scanTexts(texts, count, stride);
      // Key by key, since the values of one key are mostly all quoted or all bare.
      if (count > 1) for (let slot = 0; slot < width; slot += 2) unquoteSlots(slot, stride, count * stride);
      else unquoteSlots(0, 2, width);
    },
  };
}

/** Fills a list with the pairs that have a key and a separator. */
export function fillQuotedPairs(list: PairList, quoting: Quoting, start: number, end: number): void {
  const pieces = listQuotedPairs(quoting, start, end);
  const mayRepeat = cutPairs(list, start, pieces);
  const { spans } = list;
  let to = 0;
  for (let at = 0; at < 4 * pieces; at += 4) {
    if (spans[at] === spans[at + 1] || spans[at + 2]! < 0) continue;
    spans[to++] = spans[at]!;
    spans[to++] = spans[at + 1]!;
    spans[to++] = unquoteSpan(quoting, spans[at + 2]!, spans[at + 3]!);
    spans[to++] = quoting.end;
  }
  list.count = to / 4;
  if (mayRepeat) mergeRepeats(list);
}
