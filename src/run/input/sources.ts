import { closeSync, createReadStream, existsSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { basename, isAbsolute, join, sep } from "node:path";
import type { Readable } from "node:stream";
import { FORMATS, type Format, type FormatName } from "../../ir/table.js";
import { attempt, Failure } from "../failure.js";
import { formatOfPath } from "../program.js";
import { HEAD_SIZE, isPlainText, type Chunks } from "./file-kinds.js";

/** One file, or whatever stands in for one. Its chunks are UTF-8. */
export interface Part {
  /** What an error calls it. */
  readonly name: string;
  readonly chunks: Chunks;
  /** Set where it can be read in ranges. */
  readonly file?: { readonly path: string; readonly size: number };
}

/** Stands among a part's chunks where another file takes the place of the last. */
export const NEXT_FILE = new Uint8Array(0);

const CHUNK_SIZE = 128 * 1024;

/** A file, the matches of a glob, or every file under a folder but the hidden ones and markers such as `_SUCCESS`. */
export function filesAt(path: string): string[] {
  if (/[*?[{]/.test(path) && !existsSync(path)) return filesMatching(path);
  if (!attempt(`read ${path}`, () => statSync(path)).isDirectory()) return [path];
  const names = attempt(`read ${path}`, () => readdirSync(path)).filter((name) => !/^[._]/.test(name));
  return names.sort().flatMap((name) => filesAt(join(path, name)));
}

function filesMatching(glob: string): string[] {
  const { createRequire } = process.getBuiltinModule("node:module");
  const { globSync } = createRequire(import.meta.url)("tinyglobby") as typeof import("tinyglobby");
  const options = { absolute: isAbsolute(glob), onlyFiles: false, expandDirectories: false };
  const matches = globSync(glob.replaceAll(sep, "/"), options).filter(
    (path) => basename(path) !== "_SUCCESS",
  );
  if (matches.length === 0) throw new Failure(`error[file]: can't read ${glob}: no file matches it`, 1);
  return [...new Set(matches.sort().flatMap((path) => filesAt(join(path))))];
}

/** The format that a path's extension implies, or else the one that the files of a folder or glob agree on. */
export function formatOfInput(path: string): FormatName | undefined {
  if (formatOfPath(path) || path === "-") return formatOfPath(path);
  try {
    const [first, ...others] = filesAt(path).map(formatOfPath);
    return others.every((other) => other === first) ? first : undefined;
  } catch {
    return undefined;
  }
}

async function* decoded(
  chunks: Chunks,
  name: string,
  encoding: string | undefined,
): AsyncGenerator<Uint8Array> {
  yield* (await import("./decode.js")).decodeChunks(chunks, name, encoding);
}

export function streamPart(
  name: string,
  stream: Readable,
  signal: AbortSignal | undefined,
  encoding?: string,
): Part {
  return { name, chunks: decoded(streamChunks(stream, signal), name, encoding) };
}

export function filePart(path: string, signal: AbortSignal | undefined, encoding?: string): Part {
  const stats = attempt(`read ${path}`, () => statSync(path));
  if (!stats.isFile()) return streamPart(path, createReadStream(path), signal, encoding);
  const [head = new Uint8Array(0)] = readChunks(path, undefined, () => new Uint8Array(HEAD_SIZE));
  return isPlainText(head, encoding)
    ? { name: path, chunks: readChunks(path), file: { path, size: stats.size } }
    : { name: path, chunks: decoded(readChunks(path), path, encoding) };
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

export function fileParts(
  path: string,
  format: Format,
  signal: AbortSignal | undefined,
  encoding: string | undefined,
): Part[] {
  return filesAt(path).map((file) => {
    refuseOtherFormat(file, format);
    return filePart(file, signal, encoding);
  });
}

/** Each chunk is read into what `room` then gives, or else into one buffer. */
export function* readChunks(
  path: string,
  { start, end } = { start: 0, end: Infinity },
  room?: () => Uint8Array,
): Generator<Uint8Array> {
  const file = attempt(`read ${path}`, () => openSync(path, "r"));
  let own: Uint8Array | undefined;
  try {
    for (let at = start, length; at < end; at += length) {
      const buffer = room?.() ?? (own ??= new Uint8Array(CHUNK_SIZE));
      length = attempt(`read ${path}`, () =>
        readSync(file, buffer, 0, Math.min(buffer.length, end - at), at),
      );
      if (length === 0) return;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}

async function* streamChunks(stream: Readable, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
  // A run over files does without loading this.
  const { addAbortSignal } = process.getBuiltinModule("node:stream");
  try {
    for await (const chunk of signal ? addAbortSignal(signal, stream) : stream)
      yield typeof chunk === "string" ? Buffer.from(chunk) : (chunk as Uint8Array);
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
}
