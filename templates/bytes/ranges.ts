import type { PartialState } from "../state/partial-state.js";
import type { ByteProcessor } from "./byte-processor.js";
import { createReader, type Reader } from "./input/reader.js";
import type { RecordFormat } from "./input/record-format.js";

/** A processor that shares a file with others, each of which reads some ranges of it. */
export interface RangeProcessor extends ByteProcessor {
  /** Learns a header from the first bytes of a file, and prepares to read from its middle. Gives false if they don't tell. */
  resume(head: Uint8Array): boolean;
  /** The number of the next line, or undefined inside a record, before the header, or in a file that must be read in order. */
  line(): number | undefined;
  /** Whether the file has turned out to be one that must be read in order. */
  needsOrder(): boolean;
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
  const needsOrder = (): boolean => Boolean(format.state.endsInReturns || format.state.isSequential);
  const isBetweenRecords = (): boolean => progress.unfinished === 0 && format.state.isOpen && !needsOrder();
  return {
    ...processor,
    resume(head) {
      const { notify } = format;
      createReader(
        format,
        () => {},
        {},
        () => format.state.isOpen,
      ).push(head);
      // The rows to come are not the first, so they are not checked for being a header.
      format.reset(format.state);
      format.notify = notify;
      return isBetweenRecords();
    },
    line: () => (isBetweenRecords() ? progress.line : undefined),
    needsOrder,
    skip: (lines) => void (progress.line += lines),
    partial,
  };
}
