import type { RowError } from "../../row-error.js";
import { claimArray, type Memory } from "../memory.js";

/** Something that the reader did by itself to get past an oddity, and that whoever runs it should know. */
export interface Notice {
  readonly kind:
    | "title"
    | "comment"
    | "guess"
    | "empty-row"
    | "repeated-header"
    | "joined-file"
    | "stray-quote"
    | "uneven-row"
    | "field-names"
    | "invalid-bytes"
    | "odd-start"
    | "odd-end"
    | "null-value"
    | "bad-row";
  readonly message: string;
  readonly line: number;
  /** For a row that the table's options have skipped, where there is no `onError` to take it. */
  readonly error?: RowError;
}

/** What has been learnt about the file being read. Snapshots store it, so a field keeps its name and meaning. */
export interface FileState {
  /** Whether the reader is past what comes before the first record. */
  isOpen: boolean;
  /** Whether a lone CR ends a line. */
  endsInReturns?: boolean | undefined;
  /** Whether a record can only be understood after those before it. */
  isSequential?: boolean | undefined;
}

/** Reads the usual records of a chunk at once. */
export interface Batch {
  /** How many numbers the cells of one record take. */
  readonly width: number;
  /**
   * Lists some of the whole records from `start`, which are UTF-8, and gives how many numbers that takes. They go in
   * `cells`, from `width` on. A row has the position after its record, the lines of that, and its cells. With 0 lines it is
   * left to `frame` and `parse`, and a negative number stands for so many lines that the query doesn't want.
   */
  list: (start: number, end: number) => number;
}

/** A batch ends with the row that takes it to so many numbers. */
export const BATCH_CELLS = 32 * 1024;

/** Room for the cells of one record, and for those of a batch. */
export function createCells(memory: Memory, width: number, hasBatches: boolean): Int32Array {
  return hasBatches
    ? claimArray(memory, BATCH_CELLS + 3 * (width + 2)).fill(0, 0, width)
    : new Int32Array(width);
}

/** How records lie in bytes. */
export interface RecordFormat<State extends FileState = FileState> {
  readonly memory: Memory;
  /** The start and end of each wanted column of the record last parsed, and then the rows of a batch. Both are -1 for NULL. */
  readonly cells: Int32Array;
  readonly batch?: Batch | undefined;
  state: State;
  /** The line ends in the record last framed, its own included. */
  lines: number;
  /** Whether the table asks for broken records to be skipped. */
  skipsBroken?: boolean;
  /** Why values of the current record have been read as NULL. A cell that is read twice is reported once. */
  nulled?: Set<string>;
  /** Whether a record is plain text, in which U+FFFD can stand for bytes that aren't UTF-8. */
  readonly isText?: boolean;
  /** The reader sets this. The line is that of the current record, unless one is given. */
  notify?: ((kind: Notice["kind"], message: string, line?: number) => void) | undefined;
  /** Tells `endsInReturns` from the start of a file. Like `open`, it gives undefined if more must arrive first. */
  findsReturns?(start: number, end: number, isLast: boolean): boolean | undefined;
  /** Reads what comes before the first record, such as a header, and gives where that record starts. */
  open?(start: number, end: number, isLast: boolean): number | undefined;
  /** The position of the byte that ends the record at `start`, or `end` if there is none yet. */
  frame(start: number, end: number): number;
  /** Fills `cells`. Gives false for what is no row, such as a blank line. */
  parse: (start: number, end: number) => boolean;
  /** A record as an error shows it, where that is not its own bytes. */
  textOf?(start: number, end: number): Uint8Array;
  /** What is wrong with a file that ends here, inside a record or between two. */
  faultAtEnd?(isInRecord: boolean): string | undefined;
  /** Prepares for another file, or for the rest of one. */
  reset(state?: State): void;
}
