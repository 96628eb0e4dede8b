import type { Readable, Writable } from "node:stream";

export interface Streams {
  readonly stdout: Writable;
  readonly stderr: Writable;
  readonly stdin?: Readable | undefined;
  /** Tells that stdout is no terminal, without the cost of building the stream. */
  readonly isRedirected?: boolean;
  /** Ends a run early, as Ctrl-C does. */
  readonly signal?: AbortSignal | undefined;
}

export function isTerminal(stream: Readable | Writable): boolean {
  return "isTTY" in stream && stream.isTTY === true;
}
