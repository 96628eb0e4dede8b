import { createReadStream, statSync } from "node:fs";
import type { Readable } from "node:stream";
import { FORMATS, type Format } from "../../ir/table.js";
import { attempt, Failure } from "../failure.js";
import { formatOfPath } from "../program.js";
import { HEAD_SIZE, isPlainText, type Chunks } from "./file-kinds.js";
import { bytesAt, closeFile, openFile, readChunks, type OpenFile } from "./input-file.js";

/** One file, or whatever stands in for one. */
export interface Part {
  /** What an error calls it. */
  readonly name: string;
  /** They are UTF-8. */
  readonly chunks: Chunks;
  /** A chunk that the module takes before the others: the columns that are the same in all its rows. */
  readonly prelude?: Uint8Array | undefined;
  /** Set for a file on a disk. */
  readonly size?: number;
  /** The same chunks, with `readPlain` as the way to read a file that needs no decoding. */
  read?(readPlain: (file: OpenFile) => Chunks): Chunks;
}

/** Stands among a part's chunks where another file takes the place of the last. */
export const NEXT_FILE = new Uint8Array(0);

async function* decoded(
  chunks: Chunks,
  name: string,
  encoding: string | undefined,
): AsyncGenerator<Uint8Array> {
  yield* (await import("./decode.js")).decodeChunks(chunks, name, encoding);
}

export function streamPart(
  name: string,
  open: () => Readable,
  signal: AbortSignal | undefined,
  encoding?: string,
): Part {
  return { name, chunks: decoded(streamChunks(open, signal), name, encoding) };
}

/** A plain file can be read many times. It takes a descriptor only while it is read, unless the caller `holds` one. `convert` reads one that is not text. */
export function filePart(
  path: string,
  signal: AbortSignal | undefined,
  encoding?: string,
  holds?: OpenFile[],
  convert?: (file: OpenFile) => Chunks,
): Part {
  const stats = attempt(`read ${path}`, () => statSync(path));
  if (!stats.isFile()) return streamPart(path, () => createReadStream(path), signal, encoding);
  const held = holds && openFile(path);
  if (held) holds.push(held);
  const listed = { dev: stats.dev, ino: stats.ino };

  async function* read(readPlain: (file: OpenFile) => Chunks): AsyncGenerator<Uint8Array> {
    const file = held ?? openFile(path, listed);
    try {
      if (convert) return yield* convert(file);
      const isPlain = isPlainText(bytesAt(file, 0, HEAD_SIZE), encoding);
      yield* isPlain ? readPlain(file) : decoded(readChunks(file), path, encoding);
    } finally {
      if (!held) closeFile(file);
    }
  }
  return { name: path, size: stats.size, read, chunks: { [Symbol.asyncIterator]: () => read(readChunks) } };
}

/** A file whose extension shows another format than its table's would be misread. */
export function refuseOtherFormat(file: string, format: Format): void {
  const shown = formatOfPath(file);
  if (shown && format.kind !== "raw" && FORMATS[shown].kind !== format.kind)
    throw new Failure(
      `error[file]: can't read ${file} as ${format.kind}, like the rest of its table; pick the files with a glob`,
      1,
    );
}

async function* streamChunks(
  open: () => Readable,
  signal: AbortSignal | undefined,
): AsyncGenerator<Uint8Array> {
  // A run over files does without loading this.
  const { addAbortSignal } = process.getBuiltinModule("node:stream");
  try {
    for await (const chunk of signal ? addAbortSignal(signal, open()) : open())
      yield typeof chunk === "string" ? Buffer.from(chunk) : (chunk as Uint8Array);
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
}
