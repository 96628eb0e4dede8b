import { toUtf8 } from "../values/binary.js";
import type { InputBuffer } from "./input.js";
import {
  failJson,
  findStringEnd,
  skipJsonPunctuation,
  skipJsonSpace,
  skipJsonValue,
  unescapeJson,
} from "./json-syntax.js";
import type { RecordFormat } from "./reader.js";
import { equalsBytes } from "./spans.js";

/**
 * One object a line. The cell of a string is its text, and that of any other value is its JSON. Fields that
 * are not wanted are checked and skipped, and the last of a repeated field wins.
 */
export function jsonFormat(input: InputBuffer, wanted: readonly string[]): RecordFormat {
  const names = wanted.map(toUtf8);
  const cells = new Int32Array(2 * wanted.length);
  let textStart = 0;
  let textEnd = 0;

  /** Sets `textStart` and `textEnd` to the string at `at`, and gives the position after it. */
  function readString(at: number, end: number): number {
    textStart = at + 1;
    textEnd = input.findEither(textStart, end, 0x22, 0x5c);
    if (textEnd < end && input.bytes[textEnd] === 0x22) return textEnd + 1;
    const closing = findStringEnd(input, textEnd, end);
    textEnd = unescapeJson(input, textStart, closing);
    textStart += input.capacity;
    return closing + 1;
  }

  /** Fields mostly come in order, so the search starts after the previous one. */
  function findField(previous: number): number {
    for (let tried = 0, i = previous; tried < names.length; tried++) {
      if (++i === names.length) i = 0;
      if (equalsBytes(input.bytes, textStart, textEnd, names[i]!)) return i;
    }
    return -1;
  }

  function readCell(field: number, at: number, end: number): number {
    const first = input.bytes[at];
    const after = first === 0x22 ? readString(at, end) : skipJsonValue(input, at, end, 1);
    cells[2 * field] = first === 0x22 ? textStart : first === 0x6e ? -1 : at;
    cells[2 * field + 1] = first === 0x22 ? textEnd : first === 0x6e ? -1 : after;
    return after;
  }

  function parse(start: number, end: number): boolean {
    const { bytes } = input;
    let at = skipJsonSpace(bytes, start, end);
    if (at === end) return false;
    for (let i = 0; i < cells.length; i++) cells[i] = -1;
    at = skipJsonPunctuation(input, at, end, 0x7b);
    for (let items = 0, previous = -1; at >= end || bytes[at] !== 0x7d; items++) {
      if (items > 0) at = skipJsonPunctuation(input, at, end, 0x2c);
      if (at >= end || bytes[at] !== 0x22) failJson(input, at, end, "a field name");
      at = skipJsonPunctuation(input, skipJsonSpace(bytes, readString(at, end), end), end, 0x3a);
      const field = findField(previous);
      at = skipJsonSpace(
        bytes,
        field < 0 ? skipJsonValue(input, at, end, 1) : readCell((previous = field), at, end),
        end,
      );
    }
    at = skipJsonSpace(bytes, at + 1, end);
    return at === end || failJson(input, at, end, "the end of the line");
  }

  return {
    input,
    cells,
    innerLines: 0,
    atHeader: false,
    frame: (start, end) => input.find(start, end, 0x0a),
    parse,
    reset() {},
  };
}
