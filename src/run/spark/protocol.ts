// What rowkiln, the driver in jvm/ and the tasks on the executors say to each other.
import type { ReadSettings } from "../faults.js";

/** On the wire: the tag, the number and the length as big-endian 32-bit integers, and then the bytes. */
export interface Frame {
  readonly tag: number;
  readonly number: number;
  readonly bytes: Uint8Array;
}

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
  /** One of these three opens a part. The first holds the file's name, and the others its first bytes. */
  wholeFile: 5,
  firstRange: 6,
  laterRange: 7,
  endOfFile: 8,
  /** Numbered blocks of a task's remarks. */
  remarks: 9,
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
}

/** The lines of a file that start from `start` up to `end`. */
export interface Part extends InputFile {
  readonly start: number;
  readonly end: number;
}

/** What all the tasks of one Spark job do. */
export interface Job {
  /** A module that gives a `RangeProcessor`. */
  readonly code: string;
  readonly now: number;
  readonly seed: string;
  readonly settings: ReadSettings;
  /**
   * After a shuffle, a frame's tag is the position of the task that gave it. That is the origin of its records,
   * unless they are `merged`, when the frame's number is.
   */
  readonly takes: "files" | "state" | "merged";
  readonly gives:
    /** Output, in numbered blocks of one size. */
    | { readonly kind: "rows" }
    /** Partial state, in numbered buckets by a hash of each record's first `keys` fields. */
    | { readonly kind: "state"; readonly keys: number; readonly buckets: number }
    /** Complete groups, numbered by the origin in which each was first seen. */
    | { readonly kind: "merged" };
}

/** A place in a task's input. The line is counted from the start of the part. */
export interface Position {
  readonly part: number;
  readonly line: number | undefined;
}

/** What stopped a task, and would do so again. */
export interface Fault extends Position {
  readonly message: string;
  /** Whether the message is that of a `Failure`, rather than of a bad row. */
  readonly isWorded: boolean;
}

export interface Report {
  /** Why a range doesn't count: it ends inside a record, or its file can be read only from the start. */
  readonly flaw?: "ends-inside" | "indivisible";
  readonly fault?: Fault;
  /** Of a range that stops short of the end of its file. */
  readonly lines: number;
  /** The records, frames and bytes of data that the task gave. */
  readonly records: number;
  readonly frames: { readonly data: number; readonly remarks: number };
  readonly bytes: number;
}

/** The output of a task. Jobs are numbered from the last `forget`. */
export interface Source {
  readonly job: number;
  readonly task: number;
  readonly offset?: number;
}

/** Sends each frame of `sources` to the task `floor((offset + number) / width) % tasks`. */
export interface Shuffle {
  readonly sources: readonly Source[];
  readonly width: number;
  readonly tasks: number;
}

/** These start a job, which answers with reports. Its tasks' data stays on the executors. */
export type JobCommand =
  | { readonly name: "read"; readonly job: Job; readonly splits: readonly (readonly Part[])[] }
  | ({ readonly name: "merge"; readonly job: Job } & Shuffle);

/** The driver ends its answer to each with `done` or `failed`. */
export type Command =
  | JobCommand
  | { readonly name: "splitSize" | "forget" }
  /** `list` answers with the size and URI of each file. */
  | { readonly name: "list" | "refuseExisting"; readonly url: string }
  /** Answers with the frames that have `tag`, in order. Each is numbered by the position of its source. */
  | ({ readonly name: "fetch"; readonly tag: number } & Shuffle)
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
