import type { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { RowError } from "../../../../../templates/row-error.js";
import type { Cluster } from "../client/cluster.js";
import { fetchMessages } from "../client/fetch.js";
import { findPartition, nameOf, type Message, type Position } from "../message.js";
import type { KafkaSource } from "../table.js";
import type { Bounds } from "./bounds.js";
import { messageDecoder } from "./decoding.js";
import { eventClock } from "./event-time.js";
import { positionOf, takeInOrder, type Queue, type Row } from "./merge.js";
import type { InputRecord } from "./records.js";

export interface TopicReader {
  /** Replaces the partitions that it reads. */
  seek(positions: readonly Position[]): void;
  positions(): Position[];
  /** Fetches for the partitions that have no rows left, and waits that long if they have nothing new. */
  fill(waitMs: number): Promise<void>;
  /** The positions move past these rows at once, so the query must get them before anything is saved. */
  take(): Row[];
  /** Whether more can be had without waiting. */
  isBehind(): boolean;
  hasEnded(): boolean;
}

export async function topicReader(
  source: KafkaSource,
  cluster: Cluster,
  bounds: Bounds,
  ends: readonly Position[],
  stderr: Writable,
): Promise<TopicReader> {
  const decoder = await messageDecoder(source, cluster.retry);
  const clock = source.clock === undefined ? undefined : await eventClock(source.clock);
  const endOf = (queue: Queue): number => (source.end ? (findPartition(ends, queue)?.offset ?? 0) : Infinity);
  let queues: Queue[] = [];

  function recordOf(message: Message): InputRecord | Error | undefined {
    try {
      return decoder.record(message);
    } catch (error) {
      if (error instanceof RowError) return error;
      throw error;
    }
  }

  async function rowsOf(messages: readonly Message[], from: Position): Promise<Row[]> {
    await decoder.prepare(messages);
    const rows: Row[] = [];
    for (const message of messages.flatMap((each) => decoder.split(each))) {
      if (message.offset === from.offset && (message.index ?? 0) < (from.index ?? 0)) continue;
      const record = recordOf(message);
      if (record !== undefined) rows.push({ message, record, time: message.timestamp });
    }
    return (clock && queues.length > 1 ? clock(rows) : rows).reverse();
  }

  async function recover(queue: Queue): Promise<void> {
    const problem = `${nameOf(queue)} does not hold the offset ${queue.offset}`;
    queue.offset = (await bounds.reset([queue], problem))[0]!.offset;
    stderr.write(`warning[kafka]: ${problem}; going on from ${queue.offset}\n`);
  }

  return {
    seek(positions) {
      queues = positions.map((position) => ({ ...position, rows: [], hasMore: true }));
      for (const queue of queues) queue.hasMore = queue.offset < endOf(queue);
    },
    positions: () => queues.map(positionOf),
    async fill(waitMs) {
      const wanted = queues.filter((queue) => queue.rows.length === 0 && queue.offset < endOf(queue));
      if (wanted.length === 0) return sleep(waitMs);
      for (const fetched of await fetchMessages(cluster, wanted, source.readsCommitted, waitMs)) {
        const queue = findPartition(wanted, fetched)!;
        const end = endOf(queue);
        const { offset: start } = queue;
        if (fetched.isOutOfRange) await recover(queue);
        else {
          queue.rows = await rowsOf(
            fetched.messages.filter(({ offset }) => offset < end),
            queue,
          );
          queue.offset = Math.min(fetched.offset, end);
        }
        if (queue.offset !== start) queue.index = undefined;
        queue.hasMore = (fetched.hasMore || fetched.isOutOfRange) && queue.offset < end;
      }
    },
    take: () => takeInOrder(queues),
    isBehind: () => queues.some(({ rows, hasMore }) => hasMore || rows.length > 0),
    hasEnded: () =>
      source.end !== undefined && queues.every((queue) => positionOf(queue).offset >= endOf(queue)),
  };
}
