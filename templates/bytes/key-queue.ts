import { decodeText, type Memory } from "./memory.js";
import { numberOfSpan, touchSpan, type SpanTable } from "./span-table.js";

/**
 * The group keys of the rows read since the input was last replaced. With many groups, finding one waits for
 * memory three times. Done for many rows in a tight loop, those waits overlap.
 */
export interface KeyQueue {
  readonly table: SpanTable;
  length: number;
  readonly starts: number[];
  readonly ends: number[];
  /** Set by `numberKeys`. */
  readonly numbers: number[];
  /** Keeps the reads that only warm the cache from being optimised away. */
  touched: number;
}

export function createKeyQueue(table: SpanTable): KeyQueue {
  return { table, length: 0, starts: [], ends: [], numbers: [], touched: 0 };
}

/** Adds a key, and gives its place. */
export function enqueueKey(queue: KeyQueue, start: number, end: number): number {
  queue.starts[queue.length] = start;
  queue.ends[queue.length] = end;
  return queue.length++;
}

/** Numbers the keys and empties the queue. Gives how many there were. */
export function numberKeys(queue: KeyQueue, { view }: Memory): number {
  const { table, length, starts, ends, numbers } = queue;
  if (table.count > 4096) {
    let touched = 0;
    for (let i = 0; i < length; i++) touched |= touchSpan(table, view, starts[i]!, ends[i]!);
    queue.touched = touched;
  }
  for (let i = 0; i < length; i++) numbers[i] = numberOfSpan(table, view, starts[i]!, ends[i]!);
  queue.length = 0;
  return length;
}

export function queuedText({ starts, ends }: KeyQueue, { bytes }: Memory, place: number): string | null {
  return starts[place]! < 0 ? null : decodeText(bytes, starts[place]!, ends[place]!);
}
