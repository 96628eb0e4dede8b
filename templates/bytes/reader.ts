import { reportFailure, type Options } from "../processor.js";
import { failRow } from "../row-error.js";
import { findInvalidUtf8, reserveInput, type InputBuffer } from "./input.js";

/** How records lie in bytes. */
export interface RecordFormat {
  readonly input: InputBuffer;
  /** The start and end of each wanted column of the record last parsed. Both are -1 for NULL. */
  readonly cells: Int32Array;
  /** The line breaks inside the record last framed. */
  innerLines: number;
  /** Whether the record being parsed is a header, whose faults can't be skipped. */
  atHeader: boolean;
  /** The position of the line feed that ends the record at `start`, or `end` if there is none yet. */
  frame(start: number, end: number): number;
  /** Fills `cells`. Gives false for what is no row, such as a header. */
  parse(start: number, end: number): boolean;
  /** Prepares for another file. */
  reset(): void;
}

export interface Reader {
  push(chunk: Uint8Array): void;
  /** Ends a file. Another may follow. */
  end(): void;
  done(): boolean;
}

const WINDOW_SIZE = 128 * 1024;
const MAX_RECORD_SIZE = 64 * 1024 * 1024;

/** Cuts chunks into records, wherever the chunks themselves were cut, and calls `onRow` for each. */
export function createReader(
  format: RecordFormat,
  onRow: () => void,
  options: Options,
  done = (): boolean => false,
): Reader {
  const { input } = format;
  let length = 0;
  let line = 1;

  /** Reads the whole records before `end`, and gives the position after them. */
  function readRecords(end: number): number {
    const { bytes } = input;
    const hasByteOrderMark = line === 1 && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    let start = hasByteOrderMark ? 3 : 0;
    let invalid = findInvalidUtf8(input, start, end);
    while (start < end && !done()) {
      const stop = format.frame(start, end);
      if (stop === end) break;
      try {
        if (invalid < stop) {
          invalid = findInvalidUtf8(input, stop, end);
          failRow("the text is not UTF-8; convert the file, with iconv for example");
        }
        if (format.parse(start, stop > start && bytes[stop - 1] === 0x0d ? stop - 1 : stop)) onRow();
      } catch (error) {
        reportFailure(error, line, format.atHeader ? {} : options);
      }
      line += 1 + format.innerLines;
      start = stop + 1;
    }
    return start;
  }

  function append(part: Uint8Array): void {
    reserveInput(input, length + part.length);
    input.bytes.set(part, length);
    const lastLineEnd = part.lastIndexOf(0x0a) + 1;
    const read = lastLineEnd === 0 ? 0 : readRecords(length + lastLineEnd);
    length += part.length - read;
    if (read > 0) input.bytes.copyWithin(0, read, read + length);
  }

  function failRest(problem: string, handling: Options): void {
    length = 0;
    try {
      failRow(problem);
    } catch (error) {
      reportFailure(error, line, handling);
    }
  }

  return {
    push(chunk) {
      for (let at = 0; at < chunk.length && !done(); at += WINDOW_SIZE) {
        append(chunk.subarray(at, at + WINDOW_SIZE));
        if (length > MAX_RECORD_SIZE) failRest("this record is over 64 MB; is a quote left open?", {});
      }
    },
    end() {
      if (length > 0 && !done()) append(Uint8Array.of(0x0a));
      if (length > 0 && !done()) failRest("a quote in this record is never closed", options);
      length = 0;
      line = 1;
      format.reset();
    },
    done,
  };
}

/** Parses one message as one record, and gives the format that now holds its cells. */
export function parseMessage(format: RecordFormat, message: Uint8Array): RecordFormat {
  const { input } = format;
  reserveInput(input, message.length);
  input.bytes.set(message);
  if (findInvalidUtf8(input, 0, message.length) < message.length) failRow("the message is not UTF-8");
  format.frame(0, message.length);
  return format.parse(0, message.length) ? format : failRow("the message holds no row");
}
