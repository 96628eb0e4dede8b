import { setTimeout as sleep } from "node:timers/promises";
import { Failure } from "../../../failure.js";
import type { Streams } from "../../../streams.js";
import { failKafka } from "../failure.js";
import type { Connection } from "../table.js";

export interface Attempts {
  /** What is being tried, as in "can't ...". */
  readonly what: string;
  /** Says why an attempt failed, and whether another would fail alike. */
  explain(error: unknown): { readonly reason: string; readonly isFinal: boolean };
  /** A server that has never answered is given up soon, since its address is more likely wrong than not. */
  hasAnswered(): boolean;
  /** How long the server may rightly hold its answer back. */
  readonly waitMs?: number | undefined;
}

/** Runs a request until it succeeds, fails for good or runs out of time. It never waits without end. */
export type Retry = <Result>(attempts: Attempts, request: () => Promise<Result>) => Promise<Result>;

export class NoAnswer extends Error {
  constructor(timeoutMs: number) {
    super(`there is no answer after ${timeoutMs / 1000} s`);
  }
}

const FIRST_CONTACT_MS = 2000;
/** A leader election or a new topic takes less than this, and is not worth a warning. */
const QUIET_MS = 3000;
/** How long a request may still take after Ctrl-C, so that progress can be saved. */
const GRACE_MS = 5000;

export function retrying({ requestTimeoutMs, patienceMs }: Connection, { stderr, signal }: Streams): Retry {
  return async ({ what, explain, hasAnswered, waitMs = 0 }, request) => {
    const start = Date.now();
    let failedAt: number | undefined;
    let hasWarned = false;
    for (let pause = 50; ; pause = Math.min(2 * pause, 1000)) {
      try {
        return await answered(request(), requestTimeoutMs + waitMs, signal);
      } catch (error) {
        if (error instanceof Failure) throw error;
        if (signal?.aborted) throw new Failure("interrupted", 130);
        const { reason, isFinal } = explain(error);
        const elapsed = Date.now() - start;
        // Patience counts from the first failure, since one request to a frozen broker may use all of it up.
        failedAt ??= Date.now();
        if (isFinal || Date.now() - failedAt >= patienceMs || (!hasAnswered() && elapsed >= FIRST_CONTACT_MS))
          failKafka(`can't ${what}: ${reason}`);
        if (elapsed >= QUIET_MS && !hasWarned) {
          hasWarned = true;
          stderr.write(`warning[kafka]: can't ${what}: ${reason}; trying for up to ${patienceMs / 1000} s\n`);
        }
        await sleep(pause);
      }
    }
  };
}

async function answered<Result>(
  answer: Promise<Result>,
  timeoutMs: number,
  signal: AbortSignal | undefined,
): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    let left = timeoutMs;
    const step = Math.min(500, timeoutMs);
    timer = setInterval(() => {
      left = Math.min(left, signal?.aborted ? GRACE_MS : left) - step;
      if (left <= 0) reject(new NoAnswer(timeoutMs));
    }, step);
  });
  try {
    return await Promise.race([answer, silence]);
  } finally {
    clearInterval(timer);
  }
}

const NETWORK_REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: "the connection is refused",
  ECONNRESET: "the connection is closed",
  ENOTFOUND: "there is no such host",
  EAI_AGAIN: "the host can't be looked up",
};

/** Explains an error of Node's sockets. */
export function explainNetwork({
  code = "",
  message,
}: NodeJS.ErrnoException): ReturnType<Attempts["explain"]> {
  if (/CERT|UNABLE_TO_|^ERR_(SSL|TLS)|^EPROTO$/.test(code))
    return { reason: `TLS fails: ${message.split("\n")[0]!}`, isFinal: true };
  return { reason: NETWORK_REASONS[code] ?? message, isFinal: false };
}
