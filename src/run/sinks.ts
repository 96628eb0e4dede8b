import {
  chmodSync,
  closeSync,
  copyFileSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Writable } from "node:stream";
import { attempt, Failure } from "./failure.js";

export interface Sink {
  /** The chunk is only lent. */
  write(chunk: Uint8Array): void;
  /** Waits until what was written has been taken. Gives false if the reader has gone. */
  settle(): Promise<boolean> | boolean;
  commit(): void;
  /** After a failure: takes back what can be taken back. */
  abandon(): void;
}

export function streamSink(stream: Writable): Sink {
  let pending: Promise<void> = Promise.resolve();
  let failure: NodeJS.ErrnoException | undefined;
  // The error also reaches the callback of `write`. Without a listener it would end the process.
  if (stream.listenerCount("error") === 0) stream.on("error", () => {});
  return {
    write(chunk) {
      pending = new Promise((resolve) =>
        stream.write(Buffer.from(chunk), (error) => resolve(void (failure ??= error ?? undefined))),
      );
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

/** Writes beside the file and renames, so that it appears whole or not at all. A device or pipe is written directly. */
export function fileSink(path: string, append: boolean): Sink {
  const writing = <Result>(operation: () => Result): Result => attempt(`write ${path}`, operation);
  const existing = writing(() => statSync(path, { throwIfNoEntry: false }));
  const isDirect = existing !== undefined && !existing.isFile();
  const final = existing && !isDirect ? realpathSync(path) : path;
  const draft = isDirect
    ? path
    : join(dirname(final), `.${basename(final)}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  const file = writing(() => {
    mkdirSync(dirname(final), { recursive: true });
    if (existing && append && !isDirect) copyFileSync(final, draft);
    const opened = openSync(draft, "a");
    if (existing && !isDirect) chmodSync(draft, existing.mode);
    return opened;
  });
  return {
    write(chunk) {
      for (let at = 0; at < chunk.length;) at += writing(() => writeSync(file, chunk, at));
    },
    settle: () => true,
    commit() {
      closeSync(file);
      if (!isDirect) writing(() => renameSync(draft, final));
    },
    abandon() {
      closeSync(file);
      if (!isDirect) rmSync(draft, { force: true });
    },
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
