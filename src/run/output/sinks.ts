import { writeSync } from "node:fs";
import type { Writable } from "node:stream";
import { Failure } from "../failure.js";
import type { Redirection, Streams } from "../streams.js";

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

/** Writes to the descriptor of a redirected stdout while that has room, and then to the stream. */
export function stdoutSink(streams: Streams): Sink {
  const { redirection } = streams;
  if (!redirection) return streamSink(streams.stdout);
  let rest: Sink | undefined;
  return {
    write(chunk) {
      const written = writeAtOnce(redirection, chunk);
      if (written < chunk.length) (rest ??= streamSink(streams.stdout)).write(chunk.subarray(written));
    },
    settle: () => rest?.settle() ?? true,
    commit() {},
    abandon() {},
  };
}

/** Gives how many bytes were written. Unless that is all, no room is left, so that nothing overtakes the others. */
function writeAtOnce(redirection: Redirection, chunk: Uint8Array): number {
  let written = 0;
  try {
    while (chunk.length <= redirection.room && written < chunk.length)
      written += writeSync(redirection.fd, chunk, written);
  } catch {
    // The stream will wait, or else meet the same error and report it.
  }
  redirection.room = written === chunk.length ? redirection.room - written : 0;
  return written;
}

function streamSink(stream: Writable & { fd?: number }): Sink {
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
