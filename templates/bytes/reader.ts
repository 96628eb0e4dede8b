import { reportFailure, type Options } from "../processor.js";
import { failRow } from "../row-error.js";
import { findInvalidUtf8, reserveInput, type Memory } from "./memory.js";

/** How records lie in bytes. */
export interface RecordFormat {
  readonly memory: Memory;
  /** The start and end of each wanted column of the record last parsed. Both are -1 for NULL. */
  readonly cells: Int32Array;
  /** The line breaks inside the record last framed. */
  innerLines: number;
  /** Whether the record being parsed is a header, whose faults can't be skipped. */
  atHeader: boolean;
  /** The start of the first line from `start` that the query may want. It goes no further than the line of `end`. */
  readonly skipUnwanted?: (start: number, end: number) => number;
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
  /** The line being read, and how many bytes of an unfinished record are waiting. */
  readonly progress: { line: number; unfinished: number };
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
  const { memory, skipUnwanted } = format;
  const { inputAt } = memory;
  const progress = { line: 1, unfinished: 0 };
  /** The unfinished record, while another reader has the memory. Otherwise it lies at `inputAt`. */
  let saved: Uint8Array | undefined;
  let isBroken = false;

  /** Reads the whole records before `end`, and gives the position after them. */
  function readRecords(end: number): number {
    const { bytes, view } = memory;
    const hasByteOrderMark = progress.line === 1 && view.getUint32(inputAt) >>> 8 === 0xefbbbf;
    let start = hasByteOrderMark ? inputAt + 3 : inputAt;
    let invalid = findInvalidUtf8(memory, start, end);
    while (start < end && !done()) {
      if (skipUnwanted) {
        const wanted = skipUnwanted(start, invalid);
        progress.line += memory.count(start, wanted, 0x0a);
        start = wanted;
      }
      const stop = format.frame(start, end);
      if (stop === end) break;
      try {
        if (invalid < stop) {
          invalid = findInvalidUtf8(memory, stop, end);
          failRow("the text is not UTF-8; convert the file, with iconv for example");
        }
        if (format.parse(start, stop > start && bytes[stop - 1] === 0x0d ? stop - 1 : stop)) onRow();
      } catch (error) {
        reportFailure(error, progress.line, format.atHeader ? {} : options);
      }
      progress.line += 1 + format.innerLines;
      start = stop + 1;
    }
    return start;
  }

  function vacate(): void {
    saved = memory.bytes.slice(inputAt, inputAt + progress.unfinished);
  }

  /** After a row has thrown, the rest of its chunk is lost, and going on would hide that. */
  function refuseIfBroken(): void {
    if (isBroken) throw new Error("This processor has failed; pass onError to go on after a bad row");
  }

  function append(part: Uint8Array): void {
    refuseIfBroken();
    if (memory.vacate !== vacate) {
      memory.vacate?.();
      memory.vacate = vacate;
      if (saved) memory.bytes.set(saved, inputAt);
    }
    reserveInput(memory, progress.unfinished + part.length);
    memory.bytes.set(part, inputAt + progress.unfinished);
    const lastLineEnd = part.lastIndexOf(0x0a) + 1;
    isBroken = true;
    const rest = lastLineEnd === 0 ? inputAt : readRecords(inputAt + progress.unfinished + lastLineEnd);
    isBroken = false;
    for (const action of memory.beforeReuse) action();
    progress.unfinished += part.length - (rest - inputAt);
    if (rest > inputAt) memory.bytes.copyWithin(inputAt, rest, rest + progress.unfinished);
  }

  function failRest(problem: string, handling: Options): void {
    progress.unfinished = 0;
    try {
      failRow(problem);
    } catch (error) {
      reportFailure(error, progress.line, handling);
    }
  }

  return {
    push(chunk) {
      for (let at = 0; at < chunk.length && !done(); at += WINDOW_SIZE) {
        append(chunk.subarray(at, at + WINDOW_SIZE));
        if (progress.unfinished > MAX_RECORD_SIZE)
          failRest("this record is over 64 MB; is a quote left open?", {});
      }
    },
    end() {
      refuseIfBroken();
      if (progress.unfinished > 0 && !done()) append(Uint8Array.of(0x0a));
      if (progress.unfinished > 0 && !done()) failRest("a quote in this record is never closed", options);
      progress.unfinished = 0;
      progress.line = 1;
      format.reset();
    },
    done,
    progress,
  };
}

/** Parses one message as one record, and gives the format that now holds its cells. */
export function parseMessage(format: RecordFormat, message: Uint8Array): RecordFormat {
  const { memory } = format;
  const [start, end] = [memory.inputAt, memory.inputAt + message.length];
  reserveInput(memory, message.length);
  memory.bytes.set(message, start);
  if (findInvalidUtf8(memory, start, end) < end) failRow("the message is not UTF-8");
  format.frame(start, end);
  return format.parse(start, end) ? format : failRow("the message holds no row");
}
