import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { attempt, Failure } from "../failure.js";
import { compressorFor } from "./compression.js";
import type { Sink } from "./sinks.js";

export interface FileSink extends Sink {
  readonly isEmpty: boolean;
  /** Writes all that is left, so that committing is only a rename. */
  finish(): void;
  /** Commits a file that is finished, under another name in the same folder. */
  commitAs(name: string): void;
  /** Gives up its descriptor until the next write. */
  rest(): void;
}

/** Removes what runs that were killed have left of a file. */
function removeDeadDrafts(folder: string, prefix: string): void {
  const isRunning = (pid: number): boolean => {
    try {
      return process.kill(pid, 0);
    } catch (error) {
      return (error as NodeJS.ErrnoException).code !== "ESRCH";
    }
  };
  try {
    for (const name of readdirSync(folder)) {
      const pid = name.startsWith(prefix) && /^(\d+)-[\da-z]+\.tmp$/.exec(name.slice(prefix.length))?.[1];
      if (pid && !isRunning(Number(pid))) rmSync(join(folder, name));
    }
  } catch {
    // They are hidden, and only take room.
  }
}

function isUnlinked(descriptor: number): boolean {
  const stats = fstatSync(descriptor);
  return stats.isFile() && stats.nlink === 0;
}

/**
 * Writes beside the file and renames, so that it appears whole or not at all. A device, a pipe, or a file that
 * `isLive` is written directly. A name that ends in `.gz` or `.zst` is compressed.
 */
export function fileSink(path: string, append: boolean, isLive = false): FileSink {
  const writing = <Result>(operation: () => Result): Result => attempt(`write ${path}`, operation);
  const existing = writing(() => statSync(path, { throwIfNoEntry: false }));
  const isDirect = isLive || (existing !== undefined && !existing.isFile());
  const final = existing && !isDirect ? realpathSync(path) : path;
  const prefix = `.${basename(final).slice(0, 60)}.`;
  const draft = isDirect
    ? path
    : join(dirname(final), `${prefix}${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  const compress = compressorFor(path);
  let file: number | undefined;

  function close(): void {
    const open = file;
    file = undefined;
    if (open !== undefined) closeSync(open);
  }
  function abandon(): void {
    if (!isDirect && existsSync(draft)) rmSync(draft);
    close();
  }
  function orAbandon(operation: () => void): void {
    try {
      writing(operation);
    } catch (error) {
      abandon();
      throw error;
    }
  }
  function write(chunk: Uint8Array): void {
    file ??= writing(() => openSync(draft, "a"));
    // Each chunk is a gzip member or a zstd frame of its own, which every reader joins.
    const bytes = compress?.(chunk) ?? chunk;
    for (let at = 0; at < bytes.length;) at += writing(() => writeSync(file!, bytes, at));
    if (isLive && isUnlinked(file!))
      throw new Failure(`error[file]: can't write ${path}: it was replaced or removed during the run`, 1);
  }
  function commitAs(name: string): void {
    orAbandon(() => {
      close();
      if (!isDirect) renameSync(draft, join(dirname(final), name));
    });
  }

  orAbandon(() => {
    mkdirSync(dirname(final), { recursive: true });
    if (!isDirect) removeDeadDrafts(dirname(final), prefix);
    if (existing && append && !isDirect) copyFileSync(final, draft);
    // Two sinks may have one live file open, so each always writes at its end.
    if (isLive && !append && existing?.isFile()) truncateSync(draft);
    file = openSync(draft, "a");
    if (existing && !isDirect) chmodSync(draft, existing.mode);
    if (compress) write(new Uint8Array(0));
  });
  return {
    path,
    isEmpty: !append || !existing?.size,
    write,
    settle: () => true,
    commit: () => commitAs(basename(final)),
    finish: () => orAbandon(close),
    commitAs,
    rest: close,
    abandon,
  };
}
