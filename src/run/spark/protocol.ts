// What rowkiln, the driver in jvm/ and the tasks on the executors say to each other.
import type { ReadSettings } from "../faults.js";
import type { Range } from "../input/input-file.js";
import type { ParquetReading } from "../parquet/reading.js";
import type { Output } from "./stage-graph.js";

/** On the wire: the tag, the number and the length as big-endian 32-bit integers, and then the bytes. */
export interface Frame {
  readonly tag: number;
  readonly number: number;
  readonly bytes: Uint8Array;
}

export type Give = (number: number, bytes: Uint8Array) => void;

export const FRAME_HEADER_SIZE = 12;

/** Frame.scala repeats those that the JVM reads or makes. */
export const TAG = {
  /** Input, output or an answer. From a task, its number decides where a shuffle takes it. */
  data: 0,
  /** A task's last frame. From the driver, its number is the task's. */
  report: 1,
  done: 2,
  failed: 3,
  /** A task's first frame. Its number is the task's. */
  job: 4,
  /** Opens a `Part`, as JSON. */
  part: 5,
  /** The first bytes of a file, which come before a range of it, or the footer of Parquet. */
  head: 6,
  endOfFile: 7,
  /** Numbered blocks of a task's remarks. */
  remarks: 8,
  /** Tells which stored rows of an outer join a task has matched. */
  matches: 9,
  /** Follows each input of a task. After a shuffle, any other tag is the position of the task that gave the frame. */
  endOfInput: -1,
} as const;

export function frameHeader({ tag, number, bytes }: Frame): Buffer {
  const header = Buffer.alloc(FRAME_HEADER_SIZE);
  [tag, number, bytes.length].forEach((value, i) => header.writeInt32BE(value, 4 * i));
  return header;
}

export function parseFrameHeader(header: Buffer): { tag: number; number: number; length: number } {
  return { tag: header.readInt32BE(0), number: header.readInt32BE(4), length: header.readInt32BE(8) };
}

export function jsonFrame(tag: number, number: number, value: unknown): Frame {
  return { tag, number, bytes: Buffer.from(JSON.stringify(value)) };
}

export function textOf({ bytes }: Frame): string {
  return new TextDecoder().decode(bytes);
}

export interface InputFile {
  /** What an error calls it. */
  readonly name: string;
  readonly uri: string;
  readonly size: number;
  /** The JSON of the columns that it has by its path. */
  readonly prelude?: string | undefined;
  /** Set for Parquet. A task gets the footer and the pieces of these, whatever the range of its part. */
  readonly rowGroups?: readonly RowGroup[] | undefined;
}

/** Its range is the one by which its `RangedFile` reads it. `pieces` are the bytes of the file that this takes. */
export interface RowGroup extends Range {
  readonly pieces: readonly Range[];
}

/** The lines of a file that start from `start` up to `end`. */
export interface Part extends InputFile {
  readonly start: number;
  readonly end: number;
}

/** What all the tasks of one Spark job do. */
export type Job =
  | ModuleJob
  /** Takes the build side of a join and the keys of its probe side, which has so many `tasks`. */
  | { readonly kind: "lookups"; readonly tasks: number }
  /** Takes Parquet files, and reports their row groups. */
  | { readonly kind: "footers"; readonly parquet: ParquetReading };

export interface ModuleJob {
  readonly kind: "module";
  readonly code: string;
  readonly now: number;
  readonly seed: string;
  readonly settings: ReadSettings;
  /** The exchanges of a task's first inputs, which its joins store. */
  readonly builds: readonly number[];
  readonly takes: Takes;
  readonly needsEnd: boolean;
  /** Rows come in numbered blocks. `merged` is complete groups, numbered by the task in which each was first seen. */
  readonly gives: Output | { readonly kind: "merged" };
  /** How many a hash picks from. */
  readonly buckets: number;
  /** For placed rows. */
  readonly frameSize: number;
}

/** What a task's other inputs are. */
export type Takes =
  /** Another stage also reads a table that `isReread`. The chunks of one `isInMemory` need no decoding. */
  | {
      readonly kind: "files";
      readonly isReread: boolean;
      readonly isInMemory: boolean;
      readonly encoding: string | undefined;
      readonly parquet: ParquetReading | undefined;
    }
  | { readonly kind: "nothing" }
  | { readonly kind: "state" | "merged" }
  /** Rows, and then their matches. Ranks are lost where the rows of one first key go to several tasks. */
  | { readonly kind: "keyed"; readonly exchange: number; readonly order: "places" | "ranks" | "lost" }
  /** A task's places start at the bound before its own, and stop short of that. */
  | { readonly kind: "placed"; readonly exchange: number; readonly bounds: readonly number[] };

/** So many bytes of a task's rows start at this place, or are in this run of buckets. */
export interface Sample {
  readonly place: number;
  readonly bytes: number;
}

/** A place in a task's input. The line is counted from the start of the part. */
export interface Position {
  readonly part: number;
  readonly line: number | undefined;
}

/** What stopped a task, and would do so again. */
interface Fault extends Position {
  readonly message: string;
  /** Whether the message is that of a `Failure`, rather than of a bad row. */
  readonly isWorded: boolean;
}

export interface Report {
  /** Why a range doesn't count: it ends inside a record, or its file can be read only from the start. */
  readonly flaw?: "ends-inside" | "indivisible";
  readonly fault?: Fault;
  /** A LIMIT has ended its reading. */
  readonly isCut?: boolean;
  /** One of its files must be read in order, as one with decimal commas must. */
  readonly needsOrder?: boolean;
  /** Of a range that stops short of the end of its file. */
  readonly lines: number;
  /** The records, frames and bytes of data that the task gave. */
  readonly records: number;
  readonly frames: { readonly data: number; readonly remarks: number; readonly matches: number };
  readonly bytes: number;
  readonly samples?: readonly Sample[];
  /** For each file whose footer it has read. */
  readonly rowGroups?: readonly (readonly RowGroup[] | null)[];
}

/** The output of a task. Jobs are numbered from the last `forget`. */
export interface Source {
  readonly job: number;
  readonly task: number;
  readonly offset?: number;
}

/**
 * Sends each frame of `sources` to the task `floor((offset + number) / width) % tasks`. With `bounds`, it goes to all
 * the tasks whose places it overlaps instead.
 */
export interface Shuffle {
  readonly kind: "shuffle";
  readonly sources: readonly Source[];
  /** Only the frames with this tag. */
  readonly tag: number;
  readonly width: number;
  readonly bounds?: readonly number[];
  readonly tasks: number;
}

/** Gives some frames to each task of a job. */
export type Input =
  | Shuffle
  | { readonly kind: "broadcast"; readonly sources: readonly Source[] }
  | { readonly kind: "files"; readonly splits: readonly (readonly Part[])[] }
  /** For one task. The bytes are in Base64. */
  | { readonly kind: "frames"; readonly frames: readonly { readonly tag: number; readonly bytes: string }[] };

/** The driver ends its answer to each with `done` or `failed`. */
export type Command =
  /** Starts a job, which answers with reports. Its tasks' data stays on the executors. */
  | { readonly name: "run"; readonly job: Job; readonly tasks: number; readonly inputs: readonly Input[] }
  /** `sizes` answers with that of a split, and with that of the largest build side to broadcast. */
  | { readonly name: "sizes" | "forget" }
  /** `list` answers with the size, modification time and URI of each file. */
  | { readonly name: "list" | "refuseExisting"; readonly url: string }
  /** Answers with the frames in order. Each is numbered by the position of its source. */
  | ({ readonly name: "fetch" } & Shuffle)
  /** Writes a folder with a file for each source. */
  | {
      readonly name: "save";
      readonly url: string;
      readonly sources: readonly Source[];
      readonly header: string;
      readonly extension: string;
    };

export interface Driver {
  /** The frames of the answer. To stop reading them cancels the job. */
  ask(command: Command): AsyncIterable<Frame>;
  close(): Promise<void>;
}
