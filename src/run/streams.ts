import type { Readable, Writable } from "node:stream";

export interface Streams {
  readonly stdout: Writable;
  readonly stderr: Writable;
  readonly stdin?: Readable | undefined;
  /** Where stdout is no terminal, this spares a run the cost of building the stream. */
  readonly redirection?: Redirection | undefined;
  /** Ends a run early, as Ctrl-C does. */
  readonly signal?: AbortSignal | undefined;
  /** Runs a long call, during which no handler could see a signal, so that SIGTERM and SIGHUP end the process. */
  readonly killably?: (action: () => void) => void;
  /** Called when `run` has its program, and starts on the data. */
  readonly onRun?: () => void;
}

export interface Redirection {
  readonly fd: number;
  /** How many more bytes can be written to it without waiting for a reader. */
  room: number;
}

export function isTerminal(stream: Readable | Writable): boolean {
  return "isTTY" in stream && stream.isTTY === true;
}
