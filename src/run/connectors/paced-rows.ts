import { setTimeout } from "node:timers/promises";

export interface Pace {
  readonly rowsPerSecond: number;
  /** Undefined for no end. */
  readonly rowCount: number | undefined;
}

const LARGEST_BATCH = 500;

/** Generated rows as JSON Lines, at their pace. Every scalar is a string, which the module parses. */
export async function* pacedRows(
  makeRow: () => unknown,
  { rowsPerSecond, rowCount = Infinity }: Pace,
  signal: AbortSignal | undefined,
): AsyncGenerator<Uint8Array> {
  const started = performance.now();
  for (let made = 0; made < rowCount && !signal?.aborted;) {
    const due = Math.floor(((performance.now() - started) / 1000) * rowsPerSecond) + 1;
    const batch = Math.min(due - made, rowCount - made, LARGEST_BATCH);
    made += batch;
    if (batch > 0)
      yield Buffer.from(Array.from({ length: batch }, () => `${JSON.stringify(makeRow())}\n`).join(""));
    const wait = started + (made / rowsPerSecond) * 1000 - performance.now();
    if (made < rowCount && wait > 0) await setTimeout(wait, undefined, { signal }).catch(() => {});
  }
}
