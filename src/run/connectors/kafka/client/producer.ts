import type { MessageRecord } from "@platformatic/kafka";
import { groupBy, namesOf, type OutgoingMessage, type TopicPartition } from "../message.js";
import type { KafkaTarget } from "../table.js";
import type { Cluster } from "./cluster.js";
import { codesOf, tolerating } from "./errors.js";

/** Resolves once every replica in sync has the messages. Calls must not overlap. */
export type Produce = (messages: readonly OutgoingMessage[]) => Promise<void>;

interface Batch extends TopicPartition {
  readonly records: MessageRecord[];
}

/** Well under the megabyte that a broker takes by default. */
const BATCH_BYTES = 512 * 1024;
const RECORD_OVERHEAD = 24;
const ALL_REPLICAS = -1;
const PARTITIONS_AGE_MS = 300_000;

/** It numbers its batches, so that the broker drops one that is sent again after a lost answer. */
export function createProducer(
  cluster: Cluster,
  { partitioner, compression, connection }: KafkaTarget,
): Produce {
  const { kafka } = cluster;
  const counts = new Map<string, { count: number; time: number }>();
  const sequences = new kafka.NumericMap();
  let identity: { producerId: bigint; producerEpoch: number } | undefined;
  let turn = Math.floor(Math.random() * 1000);

  async function partitionCount(topic: string): Promise<number> {
    if (!(Date.now() - (counts.get(topic)?.time ?? 0) < PARTITIONS_AGE_MS)) {
      const { length } = await cluster.request(`write to \`${topic}\``, () =>
        cluster.partitionsOf([topic], true),
      );
      counts.set(topic, { count: length, time: Date.now() });
    }
    return counts.get(topic)!.count;
  }

  /** By default as the Java client: a key goes by its hash, and messages without one stay together. */
  function slotOf({ key }: OutgoingMessage): number {
    if (partitioner !== "default") return partitioner === "fixed" ? 0 : turn++;
    return key ? kafka.murmur2(key) & 0x7fffffff : turn;
  }

  /** One batch a partition. */
  async function send(batches: readonly Batch[]): Promise<void> {
    const unsent = new Set(batches);
    await cluster.request(`write to ${namesOf(batches)}`, async () => {
      if (!identity) {
        const { producerId, producerEpoch } = await kafka.initProducerIdV4.api.async(
          await cluster.connect(),
          null,
          -1,
          -1n,
          -1,
        );
        identity = { producerId, producerEpoch };
        sequences.clear();
      }
      const options = { ...identity, sequences, compression };
      await cluster.toLeaders([...unsent], async (socket, share) => {
        const records = share.flatMap((batch) => batch.records);
        const sending = kafka.produceV9.api.async(
          socket,
          ALL_REPLICAS,
          connection.requestTimeoutMs,
          records,
          options,
        );
        await tolerating(sending, "DUPLICATE_SEQUENCE_NUMBER").catch((error: unknown) => {
          if (
            !codesOf(error).some((code) => /^(UNKNOWN_PRODUCER_ID|OUT_OF_ORDER_SEQUENCE_NUMBER)$/.test(code))
          )
            throw error;
          identity = undefined;
          throw new Error("the broker has forgotten this producer");
        });
        for (const batch of share) {
          if (!unsent.delete(batch)) continue;
          const name = `${batch.topic}:${batch.partition}`;
          sequences.set(name, (sequences.getWithDefault(name, 0) + batch.records.length) % 2 ** 31);
        }
      });
    });
  }

  return async (messages) => {
    const now = Date.now();
    const queues: Batch[][] = [];
    for (const [topic, ofTopic] of groupBy(messages, (message) => message.topic)) {
      const count = await partitionCount(topic);
      for (const [partition, items] of groupBy(ofTopic, (message) => slotOf(message) % count))
        queues.push(batchesOf({ topic, partition }, items, now));
    }
    if (partitioner === "default") turn++;
    for (let round = 0; queues.some((queue) => round < queue.length); round++)
      await send(queues.flatMap((queue) => queue[round] ?? []));
  };
}

function batchesOf(
  { topic, partition }: TopicPartition,
  messages: readonly OutgoingMessage[],
  now: number,
): Batch[] {
  const batches: Batch[] = [];
  let size = Infinity;
  for (const { key, value, headers, timestamp = now } of messages) {
    const headerSize = headers.reduce((sum, [name, text]) => sum + name.length + (text?.length ?? 0) + 4, 0);
    const own = RECORD_OVERHEAD + (key?.length ?? 0) + (value?.length ?? 0) + headerSize;
    if ((size += own) > BATCH_BYTES) {
      batches.push({ topic, partition, records: [] });
      size = own;
    }
    // The library's types know of no null, but it writes one.
    batches.at(-1)!.records.push({
      topic,
      partition,
      key,
      value,
      headers: headers.length > 0 ? new Map(headers) : undefined,
      timestamp: BigInt(timestamp),
    } as MessageRecord);
  }
  return batches;
}
