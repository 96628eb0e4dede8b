import { closeSync, fstatSync, openSync, readSync, type Stats } from "node:fs";
import { attempt, Failure } from "../failure.js";

/** How a file once ended. Its last bytes show whether it has since been emptied and has grown again. */
export interface FileEnd {
  readonly size: number;
  readonly tail: Uint8Array;
}

/** A plain file, read through one descriptor whatever becomes of its name. It is plain data, so threads can share it. */
export interface OpenFile extends FileEnd {
  readonly path: string;
  readonly descriptor: number;
}

/** Some whole records of a file, as far as can be told without reading those before. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export const WHOLE_FILE: Range = { start: 0, end: Infinity };

/** A file whose reading threads can share. */
export interface RangedFile {
  /** About how many bytes its chunks come to. */
  readonly size: number;
  /** Its start, for its header. */
  head(): Uint8Array;
  /** Ranges of about `step` bytes, if it can be cut so finely. They follow each other, and may stop short of its end. */
  cut(step: number): Range[];
  /** A chunk is valid until the next, and may be read into what `room` gives. */
  read(range: Range, room?: () => Uint8Array): Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

type Handle = Pick<OpenFile, "path" | "descriptor">;
type Identity = Pick<Stats, "dev" | "ino">;

const CHUNK_SIZE = 128 * 1024;
const TAIL_SIZE = 64;

/** Is equal for all the names of one file. */
export function identityOf({ dev, ino }: Identity): string {
  return `${dev} ${ino}`;
}

/** Fails if the path no longer leads to the file that was `listed`. */
export function openFile(path: string, listed?: Identity): OpenFile {
  const descriptor = attempt(`read ${path}`, () => openSync(path, "r"));
  try {
    const stats = fstatSync(descriptor);
    if (listed && identityOf(stats) !== identityOf(listed)) failChanged(path, "replaced");
    return { path, descriptor, ...endOf({ path, descriptor }, stats.size) };
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}

export function closeFile({ descriptor }: OpenFile): void {
  closeSync(descriptor);
}

export function withFile<Result>(path: string, use: (file: OpenFile) => Result): Result {
  const file = openFile(path);
  try {
    return use(file);
  } finally {
    closeFile(file);
  }
}

/** The bytes of a range, or as many of them as the file has. */
export function bytesAt({ path, descriptor }: Handle, from: number, end: number, room?: Buffer): Buffer {
  const start = Math.max(0, from);
  const bytes = room ?? Buffer.alloc(end - start);
  const length = attempt(`read ${path}`, () => readSync(descriptor, bytes, 0, end - start, start));
  return bytes.subarray(0, length);
}

export function endOf(file: Handle, size: number): FileEnd {
  return { size, tail: bytesAt(file, size - TAIL_SIZE, size) };
}

/** Whether a file still has the bytes with which it once ended. */
export function continues(file: OpenFile, { size, tail }: FileEnd): boolean {
  return Buffer.compare(endOf(file, size).tail, tail) === 0;
}

/** Each chunk is read into what `room` then gives, or else into one buffer. A file that has lost bytes is an error. */
export function* readChunks(
  file: OpenFile,
  { start, end } = WHOLE_FILE,
  room?: () => Uint8Array,
): Generator<Uint8Array> {
  const { path, descriptor, size, tail } = file;
  const own = room ? undefined : new Uint8Array(Math.min(CHUNK_SIZE, Math.max(size, 4096)));
  for (let at = start, length; at < end; at += length) {
    const buffer = own ?? room!();
    length = attempt(`read ${path}`, () =>
      readSync(descriptor, buffer, 0, Math.min(buffer.length, end - at), at),
    );
    if (length === 0) {
      // The files of /sys claim a size that they never had, and so have no tail.
      const isWhole = (at >= size || tail.length === 0) && continues(file, file);
      if (!isWhole) failChanged(path, "truncated or rewritten");
      return;
    }
    yield buffer.subarray(0, length);
  }
}

function failChanged(path: string, how: string): never {
  throw new Failure(`error[file]: can't read ${path}: it was ${how} during the run; run the query again`, 1);
}
