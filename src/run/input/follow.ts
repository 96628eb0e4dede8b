import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { attempt, failUsage } from "../failure.js";
import { decodeChunks } from "./decode.js";
import { filePart, filesAt, NEXT_FILE, type Part } from "./sources.js";

const CHUNK_SIZE = 128 * 1024;
const POLL_MS = 50;
/** So many of the last bytes read are checked again, to notice a file that was emptied and has grown since. */
const MARK_SIZE = 64;
/** A writer may go on with a renamed file until it is told to open the new one. */
const QUIET_POLLS = 4;

/** The bytes of the file at `path` as they come, until it is emptied or another takes its place. */
async function* untilRotated(path: string, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
  const file = attempt(`read ${path}`, () => openSync(path, "r"));
  const buffer = Buffer.alloc(MARK_SIZE + CHUNK_SIZE);
  let mark = Buffer.alloc(0);
  try {
    const own = fstatSync(file);
    for (let at = 0, quietPolls = 0; !signal?.aborted;) {
      const length = attempt(`read ${path}`, () =>
        readSync(file, buffer, 0, buffer.length, at - mark.length),
      );
      if (!buffer.subarray(0, Math.min(length, mark.length)).equals(mark)) return;
      if (length > mark.length) {
        const chunk = buffer.subarray(mark.length, length);
        mark = Buffer.from(buffer.subarray(Math.max(0, length - MARK_SIZE), length));
        at += chunk.length;
        quietPolls = 0;
        yield chunk;
        continue;
      }
      const current = statSync(path, { throwIfNoEntry: false });
      const isReplaced = current !== undefined && (current.ino !== own.ino || current.dev !== own.dev);
      if (isReplaced && current.size > 0 && ++quietPolls > QUIET_POLLS) return;
      await setTimeout(POLL_MS, undefined, { signal }).catch(() => {});
    }
  } finally {
    closeSync(file);
  }
}

/** A file from its start, then what is added to it, and then each file that takes its place. */
export function followedPart(
  path: string,
  signal: AbortSignal | undefined,
  encoding: string | undefined,
): Part {
  const [first, ...others] = filesAt(path);
  if (first !== path || others.length > 0)
    failUsage(`--follow takes one file for each table, but ${path} is a folder or a glob`);
  // A pipe waits for more by itself.
  if (!statSync(path).isFile()) return filePart(path, signal, encoding);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (;;) {
      yield* decodeChunks(untilRotated(path, signal), path, encoding);
      if (signal?.aborted) return;
      yield NEXT_FILE;
    }
  }
  return { name: path, chunks: chunks() };
}
