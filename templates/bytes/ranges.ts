import type { ByteProcessor } from "./byte-processor.js";
import { createReader, type Reader, type RecordFormat } from "./reader.js";

/** The state of a sort or an aggregation, as plain data that structured cloning can carry. */
export interface PartialState {
  take(): unknown[];
  /** Adds the state of the rows that follow those read so far. */
  merge(partial: unknown[]): void;
}

/** A processor that shares a file with others, each of which reads some ranges of it. */
export interface RangeProcessor extends ByteProcessor {
  /** Learns a header from the first bytes of a file, and prepares to read from its middle. Gives false if they don't tell. */
  resume(head: Uint8Array): boolean;
  /** The number of the next line, or undefined inside a record or before the header. */
  line(): number | undefined;
  /** Accounts for a range that another processor has read. */
  skip(lines: number): void;
  /** Undefined where the query keeps no state. */
  readonly partial: PartialState | undefined;
}

export function rangeProcessor(
  processor: ByteProcessor,
  reader: Reader,
  format: RecordFormat,
  partial?: PartialState,
): RangeProcessor {
  const { progress } = reader;
  return {
    ...processor,
    resume(head) {
      createReader(
        format,
        () => {},
        {},
        () => !format.atHeader,
      ).push(head);
      // Only on line 1 are the first bytes taken for a byte order mark.
      progress.line = 2;
      return !format.atHeader;
    },
    line: () => (progress.unfinished > 0 || format.atHeader ? undefined : progress.line),
    skip: (lines) => void (progress.line += lines),
    partial,
  };
}
