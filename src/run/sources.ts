import { closeSync, createReadStream, openSync, readdirSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { addAbortSignal, type Readable } from "node:stream";
import { attempt } from "./failure.js";

/** One file, or whatever stands in for one. A chunk may be overwritten once the next is asked for. */
export interface Part {
  /** What an error calls it. */
  readonly name: string;
  readonly chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
  /** Set where it can be read in ranges. */
  readonly file?: { readonly path: string; readonly size: number };
}

const CHUNK_SIZE = 128 * 1024;

/** A file, or every file under a folder but the hidden ones and markers such as `_SUCCESS`. */
export function filesAt(path: string): string[] {
  if (!attempt(`read ${path}`, () => statSync(path)).isDirectory()) return [path];
  const names = attempt(`read ${path}`, () => readdirSync(path)).filter((name) => !/^[._]/.test(name));
  return names.sort().flatMap((name) => filesAt(join(path, name)));
}

export function filePart(path: string, signal: AbortSignal | undefined): Part {
  const stats = attempt(`read ${path}`, () => statSync(path));
  if (stats.isFile()) return { name: path, chunks: readChunks(path), file: { path, size: stats.size } };
  return { name: path, chunks: streamChunks(createReadStream(path), signal) };
}

export function* readChunks(
  path: string,
  { start, end } = { start: 0, end: Infinity },
  chunkSize = CHUNK_SIZE,
): Generator<Uint8Array> {
  const file = attempt(`read ${path}`, () => openSync(path, "r"));
  const buffer = new Uint8Array(chunkSize);
  try {
    for (let at = start, length; at < end; at += length) {
      length = attempt(`read ${path}`, () => readSync(file, buffer, 0, Math.min(chunkSize, end - at), at));
      if (length === 0) return;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}

export async function* streamChunks(
  stream: Readable,
  signal: AbortSignal | undefined,
): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of signal ? addAbortSignal(signal, stream) : stream)
      yield typeof chunk === "string" ? Buffer.from(chunk) : (chunk as Uint8Array);
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
}
