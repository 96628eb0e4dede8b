import type { Message, Position } from "../message.js";
import type { InputRecord } from "./records.js";

/** A message that waits for its turn. */
export interface Row {
  readonly message: Message;
  /** The row, or why there is none. */
  readonly record: InputRecord | Error;
  /** What the partitions are merged by. */
  readonly time: number;
}

/** One partition that is being read. `offset` is where its next fetch starts. */
export interface Queue extends Position {
  offset: number;
  index?: number | undefined;
  /** In reverse order. */
  rows: Row[];
  /** Whether the broker is known to hold more. */
  hasMore: boolean;
}

/** The place of the first row that the query has not been given. */
export function positionOf(queue: Queue): Position {
  const { topic, partition, offset, index } = queue.rows.at(-1)?.message ?? queue;
  return { topic, partition, offset, ...(index && { index }) };
}

/**
 * Takes rows in the order of their time, until a partition must be fetched again. Reading one partition ahead of
 * the others would move the watermark, and make their rows late.
 */
export function takeInOrder(queues: readonly Queue[]): Row[] {
  const taken: Row[] = [];
  for (;;) {
    let first: Row[] | undefined;
    for (const { rows, hasMore } of queues) {
      if (rows.length === 0 && hasMore) return taken;
      if (rows.length > 0 && (!first || rows.at(-1)!.time < first.at(-1)!.time)) first = rows;
    }
    if (!first) return taken;
    taken.push(first.pop()!);
  }
}
