import type { Readable, Writable } from "node:stream";

export interface Streams {
  readonly stdout: Writable;
  readonly stderr: Writable;
  readonly stdin?: Readable | undefined;
  /** Ends a run early, as Ctrl-C does. */
  readonly signal?: AbortSignal | undefined;
}

export function isTerminal(stream: Readable | Writable): boolean {
  return "isTTY" in stream && stream.isTTY === true;
}
