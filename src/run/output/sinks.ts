import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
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
import type { Writable } from "node:stream";
import { attempt, Failure } from "../failure.js";

export interface Sink {
  /** The chunk is only lent. */
  write(chunk: Uint8Array): void;
  /** Waits until what was written has been taken. Gives false if the reader has gone. */
  settle(): Promise<boolean> | boolean;
  /** Passes on the rows that it holds back. */
  flush?(): void;
  /** The file that it writes. */
  readonly path?: string;
  commit(): void;
  /** After a failure: takes back what can be taken back. */
  abandon(): void;
}

/** More output than this, from one call of a processor, makes the call wait for the reader. */
const MOST_WAITING = 8 * 1024 * 1024;

export function streamSink(stream: Writable & { fd?: number }): Sink {
  let pending: Promise<unknown> = Promise.resolve();
  let failure: NodeJS.ErrnoException | undefined;
  let waiting: Buffer[] = [];
  let size = 0;
  // The error also reaches the callback of `write`. Without a listener it would end the process.
  if (stream.listenerCount("error") === 0) stream.on("error", () => {});

  function take(): Buffer[] {
    const taken = waiting;
    [waiting, size] = [[], 0];
    return taken;
  }
  const send = (chunk: Buffer): Promise<void> =>
    new Promise((resolve) => stream.write(chunk, (error) => resolve(void (failure ??= error ?? undefined))));

  return {
    write(chunk) {
      if (failure) return;
      // The stream gets them only when the processor has returned, so that until then they can be written in order here.
      if (waiting.push(Buffer.from(chunk)) === 1)
        pending = Promise.all([pending, Promise.resolve().then(() => Promise.all(take().map(send)))]).then(
          () => {},
        );
      size += chunk.length;
      if (size > MOST_WAITING && stream.fd !== undefined && stream.writableLength === 0)
        failure = writeWaiting(stream.fd, take());
    },
    async settle() {
      await pending;
      if (failure && failure.code !== "EPIPE")
        throw new Failure(`error[file]: can't write the output: ${failure.message}`, 1);
      return !failure;
    },
    commit() {},
    abandon() {},
  };
}

/** Writes to a pipe, and sleeps while it is full. Gives the error, if there is one. */
function writeWaiting(fd: number, chunks: readonly Buffer[]): NodeJS.ErrnoException | undefined {
  const alarm = new Int32Array(new SharedArrayBuffer(4));
  for (const chunk of chunks) {
    for (let at = 0, tries = 0; at < chunk.length;) {
      try {
        at += writeSync(fd, chunk, at);
        tries = 0;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return error as NodeJS.ErrnoException;
        Atomics.wait(alarm, 0, 0, Math.min(20, 0.05 * ++tries));
      }
    }
  }
  return undefined;
}

export async function printAll(stream: Writable, text: string): Promise<void> {
  const sink = streamSink(stream);
  sink.write(Buffer.from(text));
  await sink.settle();
}

export function memorySink(store: Uint8Array[], overwrite: boolean): Sink {
  // Kept apart until the end, since the statement may be reading the same table.
  const added: Uint8Array[] = [];
  return {
    write: (chunk) => added.push(Buffer.from(chunk)),
    settle: () => true,
    commit() {
      if (overwrite) store.length = 0;
      for (const chunk of added) store.push(chunk);
    },
    abandon() {},
  };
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

/**
 * Writes beside the file and renames, so that it appears whole or not at all. A device, a pipe, or a file that
 * `isLive` is written directly. A name that ends in `.gz` is compressed.
 */
export function fileSink(
  path: string,
  append: boolean,
  isLive = false,
): Sink & { readonly isEmpty: boolean } {
  const writing = <Result>(operation: () => Result): Result => attempt(`write ${path}`, operation);
  const existing = writing(() => statSync(path, { throwIfNoEntry: false }));
  const isDirect = isLive || (existing !== undefined && !existing.isFile());
  const final = existing && !isDirect ? realpathSync(path) : path;
  const prefix = `.${basename(final).slice(0, 60)}.`;
  const draft = isDirect
    ? path
    : join(dirname(final), `${prefix}${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  const zlib = /\.gz$/i.test(path) ? process.getBuiltinModule("node:zlib") : undefined;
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
    // Each chunk is a gzip member of its own, which every reader joins.
    const bytes = zlib ? zlib.gzipSync(chunk) : chunk;
    for (let at = 0; at < bytes.length;) at += writing(() => writeSync(file!, bytes, at));
  }

  orAbandon(() => {
    mkdirSync(dirname(final), { recursive: true });
    if (!isDirect) removeDeadDrafts(dirname(final), prefix);
    if (existing && append && !isDirect) copyFileSync(final, draft);
    // Two sinks may have one live file open, so each always writes at its end.
    if (isLive && !append && existing?.isFile()) truncateSync(draft);
    file = openSync(draft, "a");
    if (existing && !isDirect) chmodSync(draft, existing.mode);
    if (zlib) write(new Uint8Array(0));
  });
  return {
    path,
    isEmpty: !append || !existing?.size,
    write,
    settle: () => true,
    commit: () =>
      orAbandon(() => {
        close();
        if (!isDirect) renameSync(draft, final);
      }),
    abandon,
  };
}

/** Drops the header that a module writes first, where the output already has one. */
export function withoutHeader(sink: Sink, header: string): Sink {
  let left = Buffer.byteLength(header);
  return {
    ...sink,
    write(chunk) {
      if (chunk.length > left) sink.write(chunk.subarray(left));
      left = Math.max(0, left - chunk.length);
    },
  };
}
