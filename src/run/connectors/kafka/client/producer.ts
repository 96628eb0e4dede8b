import type { MessageToProduce, produceV9, ProduceResult } from "@platformatic/kafka";
import { groupBy } from "../../../../ir/group-by.js";
import { failKafka } from "../failure.js";
import { byTopic, findPartition, namesOf, type OutgoingMessage } from "../message.js";
import type { KafkaTarget } from "../table.js";
import { nextBatches, sizeOf, type Outbox } from "./batches.js";
import type { Cluster } from "./cluster.js";
import { chainOf, codesOf } from "./errors.js";
import { libraryClient } from "./library-client.js";

/** Resolves once every replica in sync has the messages. Calls must not overlap. */
export type Produce = (messages: readonly OutgoingMessage[]) => Promise<void>;

const ALL_REPLICAS = -1;
const PARTITIONS_AGE_MS = 300_000;
/** The library's sequence numbers would overflow at twice this, so the producer takes a new id. */
const MESSAGES_PER_ID = 2 ** 30;
const FORGOTTEN = ["UNKNOWN_PRODUCER_ID", "OUT_OF_ORDER_SEQUENCE_NUMBER"];

/** The library numbers each batch, so that a broker drops one that is sent again after a lost answer. */
export function createProducer(cluster: Cluster, target: KafkaTarget): Produce {
  const { partitioner, compression, connection, requestBytes } = target;
  const { kafka } = cluster;
  const options = {
    compression,
    timeout: connection.requestTimeoutMs,
    producerId: -1n,
    producerEpoch: -1,
    repeatOnStaleMetadata: false,
  };
  const producer = libraryClient(cluster, (base) => new kafka.Producer({ ...base, ...options }));
  const tooLarge = ["MESSAGE_TOO_LARGE", "RECORD_LIST_TOO_LARGE"].map((id) => kafka.protocolErrors[id]!.code);
  const counts = new Map<string, { count: number; time: number }>();
  /** Of the topics that have refused a batch. */
  const limits = new Map<string, number>();
  let turn = Math.floor(Math.random() * 1000);
  let sentCount = Infinity;
  let attempt = Promise.resolve();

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

  /** Gives whether a batch was too large, and has been taken back to be cut smaller. */
  function splitRefused(error: unknown, outboxes: readonly Outbox[]): boolean {
    const refused = chainOf(error)
      .flatMap(
        ({ response }) => (response as Partial<produceV9.ProduceResponse> | undefined)?.responses ?? [],
      )
      .flatMap(({ name: topic, partitionResponses }) =>
        partitionResponses
          .filter(({ errorCode }) => tooLarge.includes(errorCode))
          .map(({ index }) => findPartition(outboxes, { topic, partition: index })!),
      )
      .filter(({ batch }) => batch!.count > 1);
    for (const outbox of refused) {
      limits.set(outbox.topic, Math.min(limits.get(outbox.topic) ?? Infinity, outbox.batch!.bytes / 2));
      outbox.batch = undefined;
    }
    return refused.length > 0;
  }

  async function sendBatches(all: readonly Outbox[], now: number): Promise<void> {
    const outboxes = nextBatches(all, (topic) => limits.get(topic) ?? target.batchBytes, requestBytes);
    if (outboxes.length === 0) return;
    // The library would send to another partition in the place of one that a lagging broker doesn't know of.
    const { topics } = await cluster.metadata(byTopic(outboxes).map(([topic]) => topic));
    if (outboxes.some(({ topic, partition }) => partition >= topics.get(topic)!.partitionsCount))
      throw new Error("a partition is missing");
    if (sentCount >= MESSAGES_PER_ID) {
      await producer.initIdempotentProducer({});
      sentCount = 0;
    }
    function acknowledge({ offsets = [] }: ProduceResult): void {
      for (const written of offsets) {
        const outbox = findPartition(outboxes, written)!;
        sentCount += outbox.batch!.count;
        outbox.sent += outbox.batch!.count;
        outbox.batch = undefined;
      }
    }
    try {
      const messages = outboxes.flatMap((outbox) => recordsOf(outbox, now));
      acknowledge(await producer.send({ messages, idempotent: true, acks: ALL_REPLICAS }));
    } catch (error) {
      acknowledge((error as { produced?: ProduceResult }).produced ?? {});
      if (codesOf(error).some((code) => FORGOTTEN.includes(code))) {
        sentCount = Infinity;
        throw new Error("the broker has forgotten this producer");
      }
      if (!splitRefused(error, outboxes)) throw error;
    }
  }

  return async (messages) => {
    const now = Date.now();
    const large = requestBytes !== undefined && messages.find((message) => sizeOf(message) > requestBytes);
    if (large)
      failKafka(
        `can't write to \`${large.topic}\`: a message of ${sizeOf(large)} bytes is larger than 'properties.max.request.size'`,
      );
    const outboxes: Outbox[] = [];
    for (const [topic, ofTopic] of groupBy(messages, (message) => message.topic)) {
      const count = await partitionCount(topic);
      for (const [partition, items] of groupBy(ofTopic, (message) => slotOf(message) % count))
        outboxes.push({ topic, partition, messages: items, sent: 0, batch: undefined });
    }
    if (partitioner === "default") turn++;
    // An attempt that has timed out must end before the next, since it may yet count some batches as written.
    const next = (): Promise<void> =>
      (attempt = attempt.catch(() => {}).then(() => sendBatches(outboxes, now)));
    while (outboxes.some((outbox) => outbox.sent < outbox.messages.length))
      await cluster.request(`write to ${namesOf(outboxes)}`, next);
  };
}

function recordsOf({ topic, partition, messages, sent, batch }: Outbox, now: number): MessageToProduce[] {
  // The library's types know of no null, but it writes one.
  return messages.slice(sent, sent + batch!.count).map(
    ({ key, value, headers, timestamp = now }) =>
      ({
        topic,
        partition,
        key,
        value,
        headers: headers.length > 0 ? new Map(headers) : undefined,
        timestamp: BigInt(timestamp),
      }) as MessageToProduce,
  );
}
