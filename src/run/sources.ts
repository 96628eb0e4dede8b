import { closeSync, createReadStream, openSync, readdirSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { addAbortSignal, type Readable } from "node:stream";
import { attempt } from "./failure.js";

/** One file, or whatever stands in for one. A chunk may be overwritten once the next is asked for. */
export interface Part {
  /** What an error calls it. */
  readonly name: string;
  readonly chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

const CHUNK_SIZE = 128 * 1024;

/** A file, or every file under a folder but the hidden ones and markers such as `_SUCCESS`. */
export function filesAt(path: string): string[] {
  if (!attempt(`read ${path}`, () => statSync(path)).isDirectory()) return [path];
  const names = attempt(`read ${path}`, () => readdirSync(path)).filter((name) => !/^[._]/.test(name));
  return names.sort().flatMap((name) => filesAt(join(path, name)));
}

export function filePart(path: string, signal: AbortSignal | undefined): Part {
  const isRegular = attempt(`read ${path}`, () => statSync(path)).isFile();
  return { name: path, chunks: isRegular ? readChunks(path) : streamChunks(createReadStream(path), signal) };
}

function* readChunks(path: string): Generator<Uint8Array> {
  const file = attempt(`read ${path}`, () => openSync(path, "r"));
  const buffer = new Uint8Array(CHUNK_SIZE);
  try {
    for (let length; (length = attempt(`read ${path}`, () => readSync(file, buffer))) > 0;)
      yield buffer.subarray(0, length);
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
