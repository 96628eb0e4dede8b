// The library's consumer can't read without a group or hold one partition back for the others. It also lets some
// aborted transactions through under read_committed, and ignores LogAppendTime. So we send its Fetch request ourselves.
import type { fetchV12 } from "@platformatic/kafka";
import { groupBy } from "../../../../ir/group-by.js";
import { byTopic, findPartition, namesOf, type Message, type Position } from "../message.js";
import type { Address } from "../table.js";
import type { Cluster } from "./cluster.js";
import { tolerating } from "./errors.js";
import { teachSnappyFrames } from "./snappy.js";

/** What one fetch got from a partition. Its `offset` is where the next starts. */
interface Fetched extends Position {
  readonly messages: readonly Message[];
  /** Whether the partition holds more already. */
  readonly hasMore: boolean;
  readonly isOutOfRange: boolean;
}

const PARTITION_BYTES = 1024 * 1024;
const RESPONSE_BYTES = 8 * PARTITION_BYTES;

export async function fetchMessages(
  cluster: Cluster,
  positions: readonly Position[],
  readsCommitted: boolean,
  waitMs: number,
): Promise<Fetched[]> {
  teachSnappyFrames(cluster.kafka);

  async function fetchFrom(
    address: Address | undefined,
    share: readonly Position[],
  ): Promise<fetchV12.FetchResponse> {
    const topics = byTopic(share).map(([topicId, items]) => ({
      topicId,
      partitions: items.map(({ partition, offset }) => ({
        partition,
        fetchOffset: BigInt(offset),
        currentLeaderEpoch: -1,
        lastFetchedEpoch: -1,
        partitionMaxBytes: PARTITION_BYTES,
      })),
    }));
    const broker = await cluster.connect(address);
    return tolerating(
      broker.send("Fetch", waitMs, 1, RESPONSE_BYTES, Number(readsCommitted), 0, -1, topics, [], ""),
      "OFFSET_OUT_OF_RANGE",
    );
  }

  async function fetchAll(): Promise<fetchV12.FetchResponse[]> {
    const { brokers, topics } = await cluster.metadata(byTopic(positions).map(([topic]) => topic));
    const shares = groupBy(positions, ({ topic, partition }) =>
      brokers.get(topics.get(topic)!.partitions[partition]?.leader ?? -1),
    );
    return Promise.all(Array.from(shares, ([leader, share]) => fetchFrom(leader, share)));
  }

  const responses = await cluster.request(`read ${namesOf(positions)}`, fetchAll, waitMs);
  return responses
    .flatMap((response) => response.responses)
    .flatMap(({ topicId: topic, partitions }) =>
      partitions.map((data) =>
        readPartition(
          findPartition(positions, { topic, partition: data.partitionIndex })!,
          data,
          readsCommitted,
        ),
      ),
    );
}

const APPEND_TIME = 1 << 3;
const TRANSACTIONAL = 1 << 4;
const CONTROL = 1 << 5;

/** Leaves out what lies before `from`, the markers of transactions, and the messages of those that the broker lists as aborted. */
export function readPartition(
  from: Position,
  data: fetchV12.FetchResponsePartition,
  readsCommitted: boolean,
): Fetched {
  const { topic, partition } = from;
  const aborts = data.abortedTransactions.toSorted((a, b) => Number(b.firstOffset - a.firstOffset));
  const aborting = new Set<bigint>();
  const messages: Message[] = [];
  let next = from.offset;
  for (const batch of data.records ?? []) {
    const { attributes, producerId, partitionLeaderEpoch: leaderEpoch } = batch;
    const first = Number(batch.firstOffset);
    next = Math.max(next, first + batch.lastOffsetDelta + 1);
    while (aborts.length > 0 && aborts.at(-1)!.firstOffset <= first + batch.lastOffsetDelta)
      aborting.add(aborts.pop()!.producerId);
    if (attributes & CONTROL) aborting.delete(producerId);
    if (attributes & CONTROL || (attributes & TRANSACTIONAL && aborting.has(producerId))) continue;
    const isAppendTime = (attributes & APPEND_TIME) !== 0;
    for (const { offsetDelta, timestampDelta, key, value, headers } of batch.records) {
      const offset = first + offsetDelta;
      const timestamp = Number(isAppendTime ? batch.maxTimestamp : batch.firstTimestamp + timestampDelta);
      if (offset >= from.offset)
        messages.push({
          topic,
          partition,
          offset,
          key,
          value,
          headers: headers as Message["headers"],
          timestamp,
          isAppendTime,
          leaderEpoch,
        });
    }
  }
  const hasMore = next < (readsCommitted ? data.lastStableOffset : data.highWatermark);
  return { topic, partition, offset: next, messages, hasMore, isOutOfRange: data.errorCode !== 0 };
}
