import { isIP } from "node:net";
import type { Connection as Socket, ConnectionPool } from "@platformatic/kafka";
import type { Streams } from "../../../streams.js";
import { failKafka } from "../failure.js";
import { loadKafka, type KafkaLibrary } from "../libraries.js";
import { groupBy, nameOf, type TopicPartition } from "../message.js";
import { NoAnswer, retrying, type Retry } from "../retry.js";
import type { Address, Connection } from "../table.js";
import { tlsOptions } from "../tls.js";
import { explainClientError, tolerating } from "./errors.js";
import { teachSnappyFrames } from "./snappy.js";

/**
 * Connections to the brokers. The library's own consumer rejoins and commits on its own schedule, so we send its
 * requests ourselves, and decide when an offset moves. Their versions are those of Kafka 3.0 and later.
 */
export interface Cluster {
  readonly kafka: KafkaLibrary;
  readonly retry: Retry;
  /** Runs `send` again while its failure may pass. The methods below belong inside it. */
  request<Result>(what: string, send: () => Promise<Result>, waitMs?: number): Promise<Result>;
  /** Without an address, to any broker. */
  connect(address?: Address): Promise<Socket>;
  /** The partitions of some topics, or of all. It fails if one is missing and can't be created. */
  partitionsOf(topics: readonly string[] | undefined, creates?: boolean): Promise<TopicPartition[]>;
  /** Sends one request to the leader of each share of the items. */
  toLeaders<Item extends TopicPartition, Result>(
    items: readonly Item[],
    send: (socket: Socket, share: Item[]) => Promise<Result>,
  ): Promise<Result[]>;
  close(): void;
}

/** `retrying` keeps the time, so the library must not. */
const NEVER_MS = 3_600_000;

export async function openCluster(connection: Connection, streams: Streams): Promise<Cluster> {
  const kafka = await loadKafka();
  teachSnappyFrames(kafka);
  const { brokers: bootstrap, clientId, sasl, requestTimeoutMs } = connection;
  const tls = connection.tls && tlsOptions(connection.tls);
  const retry = retrying(connection, streams);
  const leaders = new Map<string, Address | undefined>();
  const pools = new Map<string, ConnectionPool>();
  let discovered: Address[] = [];
  let hasAnswered = false;
  let isClosed = false;

  function dial(address: Address): Promise<Socket> {
    if (isClosed) failKafka("the connection is closed");
    // A pool for each host, since only a host that has a name may be named in the TLS handshake.
    const { host } = address;
    if (!pools.has(host)) {
      const pool = new kafka.ConnectionPool(clientId, {
        connectTimeout: Math.min(10_000, requestTimeoutMs),
        requestTimeout: NEVER_MS,
        ...(tls && { tls, tlsServerName: isIP(host) === 0 }),
        ...(sasl && { sasl }),
      });
      pools.set(
        host,
        pool.on("connecting", (event) => event.connection.on("error", () => {})),
      );
    }
    return pools.get(host)!.get(address);
  }

  function hangUp(): void {
    for (const pool of pools.values()) {
      const sockets = [...pool].map(([, { socket }]) => socket);
      pool.close(() => {});
      for (const socket of sockets) socket.destroy();
    }
    pools.clear();
  }

  async function connect(address?: Address): Promise<Socket> {
    const errors: unknown[] = [];
    for (const candidate of address ? [address] : [...bootstrap, ...discovered]) {
      try {
        return await dial(candidate);
      } catch (error) {
        errors.push(error);
      }
    }
    throw errors[0];
  }

  async function partitionsOf(
    topics: readonly string[] | undefined,
    creates = false,
  ): Promise<TopicPartition[]> {
    const asking = kafka.metadataV9.api.async(await connect(), topics ? [...topics] : null, creates, false);
    const response = await tolerating(
      asking,
      "UNKNOWN_TOPIC_OR_PARTITION",
      "LEADER_NOT_AVAILABLE",
      "REPLICA_NOT_AVAILABLE",
    );
    hasAnswered = true;
    discovered = response.brokers;
    const missing = response.topics.find(({ partitions }) => partitions.length === 0);
    if (missing) throw new MissingTopic(missing.name!);
    return response.topics
      .filter(({ isInternal }) => topics || !isInternal)
      .flatMap(({ name, partitions }) =>
        partitions.map(({ partitionIndex, leaderId }) => {
          const each = { topic: name!, partition: partitionIndex };
          leaders.set(
            nameOf(each),
            response.brokers.find(({ nodeId }) => nodeId === leaderId),
          );
          return each;
        }),
      )
      .sort((a, b) => a.topic.localeCompare(b.topic, "en") || a.partition - b.partition);
  }

  return {
    kafka,
    retry,
    connect,
    partitionsOf,
    request(what, send, waitMs) {
      let start = Date.now();
      return retry(
        {
          what: `${what} on ${bootstrap.map(({ host, port }) => `${host}:${port}`).join(",")}`,
          waitMs,
          hasAnswered: () => hasAnswered,
          explain(error) {
            leaders.clear();
            if (error instanceof NoAnswer) hangUp();
            if (error instanceof MissingTopic)
              return { reason: error.message, isFinal: Date.now() - start > TOPIC_DELAY_MS };
            start = Date.now();
            const { reason, isFinal } = explainClientError(error);
            const advice =
              hasAnswered || isFinal
                ? ""
                : "; check that Kafka runs there, and 'properties.security.protocol'";
            return { reason: reason + advice, isFinal };
          },
        },
        async () => {
          const result = await send();
          hasAnswered = true;
          return result;
        },
      );
    },
    async toLeaders(items, send) {
      if (items.some((item) => !leaders.get(nameOf(item))))
        await partitionsOf([...new Set(items.map(({ topic }) => topic))]);
      const leaderless = items.find((item) => !leaders.get(nameOf(item)));
      if (leaderless) throw new Error(`${nameOf(leaderless)} has no leader`);
      const shares = groupBy(items, (item) => JSON.stringify(leaders.get(nameOf(item))));
      // All are awaited, so that none is still under way when the request is tried again.
      const sending = shares.map(async ([, share]) =>
        send(await connect(leaders.get(nameOf(share[0]!))), share),
      );
      await Promise.allSettled(sending);
      return Promise.all(sending);
    },
    close() {
      isClosed = true;
      hangUp();
    },
  };
}

/** How long a new topic may take to reach every broker. */
const TOPIC_DELAY_MS = 2500;

class MissingTopic extends Error {
  constructor(topic: string) {
    super(`there is no topic \`${topic}\`; create it first`);
  }
}
