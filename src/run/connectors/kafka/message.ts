import { groupBy } from "../../../ir/group-by.js";

export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

/** A place in a partition: the offset of the next message to read. */
export interface Position extends TopicPartition {
  readonly offset: number;
  /** Within a message of several rows, the place of one. */
  readonly index?: number | undefined;
}

export type Header = readonly [name: Buffer, value: Buffer | null];

export interface Message extends Position {
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: readonly Header[];
  readonly timestamp: number;
  readonly isAppendTime: boolean;
  readonly leaderEpoch: number;
}

export interface OutgoingMessage extends Pick<Message, "topic" | "key" | "value" | "headers"> {
  /** Undefined for the time of sending. */
  readonly timestamp: number | undefined;
}

/** As Kafka's own tools write it. */
export function nameOf({ topic, partition }: TopicPartition): string {
  return `${topic}-${partition}`;
}

export function findPartition<Item extends TopicPartition>(
  items: readonly Item[],
  { topic, partition }: TopicPartition,
): Item | undefined {
  return items.find((item) => item.partition === partition && item.topic === topic);
}

export function byTopic<Item extends TopicPartition>(items: readonly Item[]): [string, Item[]][] {
  return [...groupBy(items, ({ topic }) => topic)];
}

/** The topics of some partitions, for a message. */
export function namesOf(items: readonly TopicPartition[]): string {
  return byTopic(items)
    .map(([topic]) => `\`${topic}\``)
    .join(", ");
}
