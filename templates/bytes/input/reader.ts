import { reportFailure, type Options } from "../../processor.js";
import { isOwnFailure, RowError } from "../../row-error.js";
import { fromUtf8, toUtf8 } from "../../values/binary.js";
import { FILE_CAPACITY, findInvalidUtf8, forgetText, reserveInput, type Memory } from "../memory.js";
import { foreignStart, replaceReturns, skipByteOrderMark } from "./file-start.js";
import type { Batch, Notice, RecordFormat } from "./record-format.js";

export interface ReadOptions extends Options {
  /** Told of what the reader passes over or fills in, such as a title or a row of only separators. */
  onNotice?: ((notice: Notice) => void) | undefined;
  /** In bytes: 64 MB by default, and 250 MB at most. */
  maxRecordSize?: number | undefined;
  /** What becomes of a raw line with bytes that aren't UTF-8. By default U+FFFD replaces them, with a notice. */
  invalidBytes?: "replace" | "fail" | undefined;
}

export interface Reader {
  push(chunk: Uint8Array): void;
  /** Ends a file. Another may follow. */
  end(): void;
  done(): boolean;
  /** The line being read, and how many bytes are waiting for the end of their record. */
  readonly progress: { line: number; unfinished: number };
  /** A copy of those bytes. */
  waiting(): Uint8Array;
}

const MEGABYTE = 1024 * 1024;
const WINDOW_SIZE = 128 * 1024;
/** So many bytes are listed at once, which with their lists stay in the processor's nearest caches. */
const BATCH_BYTES = 32 * 1024;

/** What a module's caller can do about some faults. `run` puts the names of its flags here. */
export const ADVICE = {
  notUtf8: "the text is not UTF-8; decode it first, as a TextDecoderStream does",
  replacedBytes: `bytes that aren't UTF-8 are read as U+FFFD; decode the text first, or set invalidBytes to "fail"`,
  maxRecordSize: "the option maxRecordSize",
};

/** Cuts chunks into records, wherever the chunks themselves were cut, and calls `onRow` with where in `cells` each is. */
export function createReader(
  format: RecordFormat,
  onRow: (row: number) => void,
  options: ReadOptions,
  done = (): boolean => false,
): Reader {
  const { memory, cells, batch, nulled } = format;
  const { inputAt } = memory;
  const maxSize = Math.min(options.maxRecordSize ?? 64 * MEGABYTE, 250 * MEGABYTE);
  const progress = { line: 1, unfinished: 0 };
  /** The unfinished record, while another reader has the memory. Otherwise it lies at `inputAt`. */
  let saved: Uint8Array | undefined;
  /** How much of it has been searched in vain for its end. */
  let searched = 0;
  /** Up to here a record needs none of `admit`'s checks. It is -1 until the first record that no batch has listed. */
  let plainEnd = -1;
  let isBroken = false;
  /** Whether reading has stopped before a line whose bytes must be replaced. */
  let needsRepair = false;
  format.notify = (kind, message, line = progress.line) => options.onNotice?.({ kind, message, line });

  /** Ends the reading, even where bad rows are skipped. */
  function failFile(problem: string): never {
    throw Object.assign(new RowError(problem), { line: progress.line });
  }

  function failSize(): never {
    const limit = maxSize < MEGABYTE ? `${maxSize} bytes` : `${maxSize / MEGABYTE} MB`;
    return failFile(
      `this record is over ${limit}; is a quote left open? ${ADVICE.maxRecordSize} sets the limit`,
    );
  }

  function rejectRecord(error: unknown, start: number, end: number): void {
    if (isOwnFailure(error)) {
      error.bytes = format.textOf?.(start, end) ?? memory.bytes.slice(start, end);
      error.record = fromUtf8(error.bytes).replace(/\r?\n$|\r$/, "");
      error.line ??= progress.line;
      if (error.isIgnored && !options.onError)
        return options.onNotice?.({ kind: "bad-row", message: error.message, line: error.line, error });
    }
    reportFailure(error, progress.line, options);
  }

  function rejectBroken(problem: string, start: number, end: number): void {
    rejectRecord(
      Object.assign(new RowError(problem), { isIgnored: format.skipsBroken ?? false }),
      start,
      end,
    );
  }

  /** The checks that most records can do without. `original` has the CRs that were replaced. */
  function admit(start: number, stop: number, original: Uint8Array | undefined): boolean {
    if (stop - start > maxSize) failSize();
    if (original && format.lines > 1) {
      memory.bytes.set(original.subarray(start - inputAt, stop - inputAt), start);
      forgetText(memory);
    }
    const isUtf8 = findInvalidUtf8(memory, start, stop + 1) > stop;
    needsRepair = !isUtf8 && format.isText === true && options.invalidBytes !== "fail";
    if (!isUtf8 && !needsRepair) rejectBroken(ADVICE.notUtf8, start, stop + 1);
    return isUtf8;
  }

  /** The general reader. Gives the position after the record at `start`, or `start` if that is unfinished. */
  function readRecord(start: number, end: number, original: Uint8Array | undefined): number {
    const stop = format.frame(start, end);
    if (stop === end) return start;
    if (plainEnd < 0) plainEnd = original || end - start > maxSize ? 0 : findInvalidUtf8(memory, start, end);
    if (stop < plainEnd || admit(start, stop, original)) {
      try {
        if (format.parse(start, stop > start && memory.bytes[stop - 1] === 0x0d ? stop - 1 : stop)) onRow(0);
      } catch (error) {
        rejectRecord(error, start, stop + 1);
      }
    } else if (needsRepair) return start;
    progress.line += format.lines;
    return stop + 1;
  }

  /** Reads the records that one batch lists, and gives the position after them. */
  function readBatch({ width, list }: Batch, start: number, end: number): number {
    const last = width + list(start, Math.min(end, start + Math.min(BATCH_BYTES, maxSize)));
    for (let at = width; at < last && !done(); at += width + 2) {
      const lines = cells[at + 1]!;
      if (lines > 0) {
        if (nulled?.size) nulled.clear();
        try {
          onRow(at + 2);
        } catch (error) {
          rejectRecord(error, start, cells[at]!);
        }
      } else if (lines === 0) {
        const next = readRecord(start, end, undefined);
        // The rest of the list is void if the record ends elsewhere, as one with a quote after a byte order mark may.
        if (next !== cells[at]) return next;
      }
      progress.line += Math.abs(lines);
      start = cells[at]!;
    }
    return start;
  }

  /** Reads the whole records before `end`, and gives the position after them. */
  function readRecords(start: number, end: number, original: Uint8Array | undefined): number {
    plainEnd = -1;
    while (start < end && !done()) {
      let next = batch && !original ? readBatch(batch, start, end) : start;
      if (next === start) next = readRecord(start, end, original);
      if (next === start) break;
      start = next;
    }
    return start;
  }

  /** Reads as much of the waiting bytes as can be read, and keeps the rest. */
  function consume(isLast: boolean): void {
    const { bytes } = memory;
    const { state } = format;
    let [start, end] = [inputAt, inputAt + progress.unfinished];
    searched = progress.unfinished;
    if (!state.isOpen) {
      const head = bytes.subarray(start, Math.min(end, start + 16));
      if (head.length < 16 && !isLast && !head.includes(0x0a)) return;
      const foreign = foreignStart(head);
      if (foreign) failFile(`the input is ${foreign}, not UTF-8; decode it first`);
      start = skipByteOrderMark(bytes, start, end);
      state.endsInReturns ??= format.findsReturns ? format.findsReturns(start, end, isLast) : false;
      if (state.endsInReturns === undefined) return;
    }
    if (isLast && end > start && bytes[end - 1] !== 0x0a) bytes[end++] = 0x0a;
    const original = state.endsInReturns ? bytes.slice(inputAt, end) : undefined;
    if (original) replaceReturns(memory, start, end);
    const first = state.isOpen || !format.open ? start : format.open(start, end, isLast);
    state.isOpen = first !== undefined;
    progress.line += memory.count(start, first ?? start, 0x0a);
    const rest = first === undefined ? inputAt : readRecords(first, end, original);
    memory.writeQueued?.();
    searched = progress.unfinished = end - rest;
    if (original) bytes.set(original.subarray(rest - inputAt), inputAt);
    else bytes.copyWithin(inputAt, rest, end);
    if (needsRepair) repairLines(isLast);
  }

  /** Reads the waiting lines again, with U+FFFD in them. They grow by that, so it can't be done in place. */
  function repairLines(isLast: boolean): void {
    const { bytes } = memory;
    const end = inputAt + progress.unfinished;
    const repaired = new Uint8Array(3 * progress.unfinished);
    const lineEnd = format.state.endsInReturns ? 0x0d : 0x0a;
    let [at, length] = [inputAt, 0];
    for (
      let line = progress.line, stop;
      (stop = memory.findEither(at, end, 0x0a, lineEnd)) < end;
      at = stop + 1
    ) {
      let text = bytes.subarray(at, stop + 1);
      if (findInvalidUtf8(memory, at, stop) < stop) {
        format.notify?.("invalid-bytes", ADVICE.replacedBytes, line);
        text = toUtf8(fromUtf8(text));
      }
      repaired.set(text, length);
      length += text.length;
      if (bytes[stop] === 0x0a || bytes[stop + 1] !== 0x0a) line++;
    }
    repaired.set(bytes.subarray(at, end), length);
    progress.unfinished = length + end - at;
    reserveInput(memory, progress.unfinished);
    memory.bytes.set(repaired.subarray(0, progress.unfinished), inputAt);
    needsRepair = false;
    consume(isLast);
  }

  function waiting(): Uint8Array {
    return (memory.vacate !== vacate && saved) || memory.bytes.slice(inputAt, inputAt + progress.unfinished);
  }

  function vacate(): void {
    saved = waiting();
  }

  function append(part: Uint8Array, isLast: boolean): void {
    // After a row has thrown, the rest of its chunk is lost, and going on would hide that.
    if (isBroken) throw new Error("This processor has failed; pass onError to go on after a bad row");
    if (memory.vacate !== vacate) {
      memory.vacate?.();
      memory.vacate = vacate;
      if (saved) memory.bytes.set(saved, inputAt);
    }
    reserveInput(memory, progress.unfinished + part.length);
    // This costs nothing for a chunk that was read into `inputRoom`.
    memory.bytes.set(part, inputAt + progress.unfinished);
    progress.unfinished += part.length;
    const { isOpen, endsInReturns, isSequential } = format.state;
    // A long record is searched again only when it has grown by a half, which keeps the time linear.
    const mayEnd =
      searched > 2 * WINDOW_SIZE
        ? progress.unfinished > 1.5 * searched
        : !isOpen || endsInReturns || isSequential || part.lastIndexOf(0x0a) >= 0;
    isBroken = true;
    if (mayEnd || isLast || progress.unfinished > maxSize) consume(isLast);
    if (progress.unfinished > Math.max(maxSize, WINDOW_SIZE) && !done()) failSize();
    isBroken = false;
  }

  return {
    push(chunk) {
      if (chunk.buffer === memory.bytes.buffer) return done() ? undefined : append(chunk, false);
      for (let at = 0; at < chunk.length && !done(); at += WINDOW_SIZE)
        append(chunk.subarray(at, at + WINDOW_SIZE), false);
    },
    end() {
      if (progress.unfinished > 0 || isBroken) append(new Uint8Array(0), true);
      const left = progress.unfinished;
      const fault = done() ? undefined : format.faultAtEnd?.(left > 0);
      searched = progress.unfinished = 0;
      if (fault) rejectBroken(fault, inputAt, inputAt + left);
      progress.line = 1;
      format.reset();
    },
    done,
    progress,
    waiting,
  };
}

/**
 * Where a memory's only reader will put its next chunk. A chunk that is read into it needs no copying, but must be pushed
 * before anything else is.
 */
export function inputRoom(memory: Memory, { progress }: Reader): Uint8Array {
  const roomy = (0.9 * Math.min(memory.capacity, FILE_CAPACITY)) / Math.max(1, memory.stretch);
  const size = Math.max(WINDOW_SIZE, (roomy - progress.unfinished) & -4096);
  reserveInput(memory, progress.unfinished + size);
  const start = memory.inputAt + progress.unfinished;
  return memory.bytes.subarray(start, start + size);
}
