import type { Streams } from "../../../streams.js";
import { loadKafka, type KafkaLibrary } from "../libraries.js";
import type { TopicPartition } from "../message.js";
import type { Address, Connection } from "../table.js";
import { openBrokers, type Broker } from "./brokers.js";
import { chainOf, explainClientError, tolerating } from "./errors.js";
import { retrying, type Retry } from "./retry.js";

/** What the library's consumer and producer read of the cluster. */
export interface Metadata {
  readonly brokers: ReadonlyMap<number, Address>;
  readonly topics: ReadonlyMap<string, Topic>;
}

interface Topic {
  readonly partitionsCount: number;
  readonly partitions: readonly { readonly leader: number; readonly leaderEpoch: number }[];
}

/** Knows which broker leads each partition, and tries requests again until they reach it. */
export interface Cluster {
  readonly kafka: KafkaLibrary;
  readonly connection: Connection;
  readonly retry: Retry;
  /** Runs `send` again, on new connections, while its failure may pass. The methods below belong inside it. */
  request<Result>(what: string, send: () => Promise<Result>, waitMs?: number): Promise<Result>;
  connectAny(): Promise<Broker>;
  /** Takes what `Metadata.brokers` has for a leader. */
  connect(address: Address | undefined): Promise<Broker>;
  /** Asks for the partitions of some topics, or of all. It fails if one is missing and can't be created. */
  partitionsOf(topics: readonly string[] | undefined, creates?: boolean): Promise<TopicPartition[]>;
  /** Asks only if one of the topics is not known. */
  metadata(topics: readonly string[]): Promise<Metadata>;
  hangUp(): void;
  close(): void;
}

/** How long a new topic may take to reach every broker. */
const TOPIC_DELAY_MS = 2500;

class MissingTopic extends Error {
  constructor(topic: string) {
    super(`there is no topic \`${topic}\`; create it first`);
  }
}

export async function openCluster(connection: Connection, streams: Streams): Promise<Cluster> {
  const kafka = await loadKafka();
  const brokers = openBrokers(kafka, connection);
  const retry = retrying(connection, streams);
  const where = connection.brokers.map(({ host, port }) => `${host}:${port}`).join(",");
  let known: Metadata = { brokers: new Map(), topics: new Map() };

  const connectAny = (): Promise<Broker> =>
    brokers.connectAny([...connection.brokers, ...known.brokers.values()]);

  /** The library's own call fails as a whole if one partition has no leader, and can't list every topic. */
  async function partitionsOf(
    names: readonly string[] | undefined,
    creates = false,
  ): Promise<TopicPartition[]> {
    const response = await tolerating(
      (await connectAny()).send("Metadata", names ? [...names] : null, creates, false),
      "UNKNOWN_TOPIC_OR_PARTITION",
      "LEADER_NOT_AVAILABLE",
      "REPLICA_NOT_AVAILABLE",
    );
    const topics = new Map(known.topics);
    for (const { name, partitions: found } of response.topics) {
      if (found.length === 0) throw new MissingTopic(name!);
      const partitions = found
        .toSorted((a, b) => a.partitionIndex - b.partitionIndex)
        .map(({ leaderId }) => ({ leader: leaderId, leaderEpoch: -1 }));
      topics.set(name!, { partitions, partitionsCount: partitions.length });
    }
    known = { topics, brokers: new Map(response.brokers.map((broker) => [broker.nodeId, broker])) };
    return response.topics
      .filter(({ isInternal }) => names || !isInternal)
      .flatMap(({ name, partitions }) => partitions.map((_, partition) => ({ topic: name!, partition })))
      .sort((a, b) => a.topic.localeCompare(b.topic, "en"));
  }

  return {
    kafka,
    connection,
    retry,
    connectAny,
    connect: (address) =>
      address ? brokers.connect(address) : Promise.reject(new Error("a partition has no leader")),
    partitionsOf,
    async metadata(topics) {
      if (topics.some((topic) => !known.topics.has(topic))) await partitionsOf(topics);
      return known;
    },
    request(what, send, waitMs) {
      let missingSince: number | undefined;
      function explain(error: unknown): ReturnType<typeof explainClientError> {
        brokers.hangUp();
        known = { ...known, topics: new Map() };
        const missing = chainOf(error).find((each) => each instanceof MissingTopic);
        missingSince = missing && (missingSince ?? Date.now());
        if (missing) return { reason: missing.message, isFinal: Date.now() - missingSince! > TOPIC_DELAY_MS };
        const { reason, isFinal } = explainClientError(error);
        const advice =
          brokers.hasAnswered() || isFinal
            ? ""
            : "; check that Kafka runs there, and 'properties.security.protocol'";
        return { reason: reason + advice, isFinal };
      }
      return retry({ what: `${what} on ${where}`, waitMs, hasAnswered: brokers.hasAnswered, explain }, send);
    },
    hangUp: brokers.hangUp,
    close: brokers.close,
  };
}
