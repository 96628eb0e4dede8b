import { setTimeout as sleep } from "node:timers/promises";
import type { Connection as Socket } from "@platformatic/kafka";
import { Failure } from "../../../failure.js";
import type { Streams } from "../../../streams.js";
import type { KafkaLibrary } from "../libraries.js";
import { byTopic, type Position, type TopicPartition } from "../message.js";
import type { Address, KafkaSource } from "../table.js";
import { openCluster } from "./cluster.js";
import { tolerating } from "./errors.js";

export interface Group {
  /** Whether the membership has yet to begin, or must be renewed before more is read. */
  mustJoin(): boolean;
  /** Gives this member's share of the partitions. */
  join(partitions: readonly TopicPartition[]): Promise<TopicPartition[]>;
  /** Leaves out the partitions that have no offset. */
  committed(partitions: readonly TopicPartition[]): Promise<Position[]>;
  /** Gives false if the group has gone on without this member or, before joining, if it has members. */
  commit(positions: readonly Position[]): Promise<boolean>;
  close(): Promise<void>;
}

export interface Membership {
  /** The broker lets only members with the same protocol into a group. */
  readonly protocol: string;
  /** Why this query can't be in a group that has others. */
  readonly refusal: string;
}

const REBALANCE_MS = 60_000;
const LEAVING_MS = 1000;
const OUT_OF_DATE = ["REBALANCE_IN_PROGRESS", "ILLEGAL_GENERATION", "UNKNOWN_MEMBER_ID"];

export async function openGroup(
  { connection, group }: KafkaSource,
  { protocol, refusal }: Membership,
  streams: Streams,
): Promise<Group> {
  const { id, sessionTimeoutMs } = group!;
  // Its own connections, on which no heartbeat waits behind a fetch.
  const cluster = await openCluster(connection, streams);
  const { kafka } = cluster;
  const code = (name: string): number => kafka.protocolErrors[name]!.code;
  let coordinator: Address | undefined;
  let memberId = "";
  let generation = -1;
  let isCurrent = false;
  let heartbeat: NodeJS.Timeout | undefined;

  async function ask<Result>(send: (socket: Socket) => Promise<Result>): Promise<Result> {
    const address =
      coordinator ??
      (await kafka.findCoordinatorV4.api.async(await cluster.connect(), 0, [id])).coordinators[0]!;
    // It is looked up again unless it answers.
    coordinator = undefined;
    const result = await send(await cluster.connect(address));
    coordinator = address;
    return result;
  }

  async function request<Result>(
    action: string,
    send: (socket: Socket) => Promise<Result>,
    waitMs?: number,
  ): Promise<Result> {
    const what = `${action} the group \`${id}\``;
    // The first request creates the topic of offsets, and its failures are no sign of a wrong address.
    if (!coordinator) await cluster.request(what, () => cluster.partitionsOf([]));
    return cluster.request(what, () => ask(send), waitMs);
  }

  /** One round of joining. It gives no share if the round must be repeated. */
  async function tryJoining(
    socket: Socket,
    partitions: readonly TopicPartition[],
  ): Promise<TopicPartition[] | "again" | "refused"> {
    const protocols = [{ name: protocol, metadata: subscriptionOf(kafka, partitions) }];
    const joined = await tolerating(
      kafka.joinGroupV7.api.async(
        socket,
        id,
        sessionTimeoutMs,
        REBALANCE_MS,
        memberId,
        null,
        "consumer",
        protocols,
      ),
      ...OUT_OF_DATE,
      "MEMBER_ID_REQUIRED",
      "INCONSISTENT_GROUP_PROTOCOL",
    );
    if (joined.errorCode === code("INCONSISTENT_GROUP_PROTOCOL")) return "refused";
    memberId = joined.errorCode === code("UNKNOWN_MEMBER_ID") ? "" : joined.memberId || memberId;
    if (joined.errorCode !== 0) return "again";
    generation = joined.generationId;
    // Only the leader is told the members.
    const shares = joined.members.map((member, index, { length }) => ({
      memberId: member.memberId,
      assignment: assignmentOf(
        kafka,
        partitions.filter((_, i) => i % length === index),
      ),
    }));
    const synced = await tolerating(
      kafka.syncGroupV5.api.async(socket, id, generation, memberId, null, "consumer", protocol, shares),
      ...OUT_OF_DATE,
    );
    return synced.errorCode === 0 ? readAssignment(kafka, synced.assignment) : "again";
  }

  return {
    mustJoin: () => !isCurrent,
    async join(partitions) {
      clearInterval(heartbeat);
      let refusedAt: number | undefined;
      for (;;) {
        const share = await request("join", (socket) => tryJoining(socket, partitions), REBALANCE_MS);
        if (Array.isArray(share)) {
          const joinedAs = generation;
          isCurrent = true;
          heartbeat = setInterval(
            () => {
              ask((socket) => kafka.heartbeatV4.api.async(socket, id, joinedAs, memberId, null)).catch(() => {
                if (generation === joinedAs) isCurrent = false;
              });
            },
            Math.min(1000, sessionTimeoutMs / 3),
          );
          return share;
        }
        if (streams.signal?.aborted) throw new Failure("interrupted", 130);
        if (share === "again") continue;
        // The others may be a killed run, which the broker forgets once its session is over.
        if (refusedAt === undefined)
          streams.stderr.write(
            `warning[kafka]: the group \`${id}\` is in use; waiting ${sessionTimeoutMs / 1000} s in case that is a run which was killed\n`,
          );
        refusedAt ??= Date.now();
        if (Date.now() - refusedAt > sessionTimeoutMs + 1500)
          throw new Failure(
            `error[kafka]: the group \`${id}\` is in use, ${refusal}; stop the other process, or choose another 'properties.group.id'`,
            2,
          );
        await sleep(250);
      }
    },
    async committed(partitions) {
      const topics = byTopic(partitions).map(([name, items]) => ({
        name,
        partitionIndexes: items.map(({ partition }) => partition),
      }));
      const { groups } = await request("get the offsets of", (socket) =>
        kafka.offsetFetchV8.api.async(socket, [{ groupId: id, memberEpoch: -1, topics }], true),
      );
      return groups[0]!.topics
        .flatMap(({ name, partitions: found }) =>
          found.map((each) => ({
            topic: name,
            partition: each.partitionIndex,
            offset: Number(each.committedOffset),
          })),
        )
        .filter(({ offset }) => offset >= 0);
    },
    async commit(positions) {
      if (positions.length === 0) return true;
      const topics = byTopic(positions).map(([name, items]) => ({
        name,
        partitions: items.map(({ partition, offset }) => ({
          partitionIndex: partition,
          committedOffset: BigInt(offset),
          committedLeaderEpoch: -1,
        })),
      }));
      const response = await request("commit the offsets of", (socket) =>
        tolerating(
          kafka.offsetCommitV8.api.async(socket, id, generation, memberId, null, topics),
          ...OUT_OF_DATE,
        ),
      );
      return response.topics.every(({ partitions }) => partitions.every(({ errorCode }) => errorCode === 0));
    },
    async close() {
      clearInterval(heartbeat);
      if (memberId !== "") {
        // Leaving only saves the others a wait, so it may fail.
        const leaving = ask((socket) => kafka.leaveGroupV4.api.async(socket, id, [{ memberId }])).catch(
          () => {},
        );
        await Promise.race([leaving, sleep(LEAVING_MS, undefined, { ref: false })]);
      }
      cluster.close();
    },
  };
}

// Version 0 of Kafka's consumer protocol, so that its tools can show who reads what.

function subscriptionOf({ Writer }: KafkaLibrary, partitions: readonly TopicPartition[]): Buffer {
  return Writer.create()
    .appendInt16(0)
    .appendArray(byTopic(partitions), (writer, [topic]) => writer.appendString(topic, false), false, false)
    .appendInt32(0).buffer;
}

function assignmentOf({ Writer }: KafkaLibrary, partitions: readonly TopicPartition[]): Buffer {
  return Writer.create()
    .appendInt16(0)
    .appendArray(
      byTopic(partitions),
      (writer, [topic, items]) =>
        writer
          .appendString(topic, false)
          .appendArray(items, (inner, item) => inner.appendInt32(item.partition), false, false),
      false,
      false,
    )
    .appendInt32(0).buffer;
}

function readAssignment({ Reader }: KafkaLibrary, bytes: Buffer): TopicPartition[] {
  const reader = Reader.from(bytes).skip(2);
  const readTopic = (): TopicPartition[] => {
    const topic = reader.readString(false);
    return reader.readArray(() => ({ topic, partition: reader.readInt32() }), false, false);
  };
  return reader.readArray(readTopic, false, false).flat();
}
