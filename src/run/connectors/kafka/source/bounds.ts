import type { Cluster } from "../client/cluster.js";
import type { Group } from "../client/group.js";
import { listOffsets } from "../client/offsets.js";
import { failKafka } from "../failure.js";
import { findPartition, nameOf, type Position, type TopicPartition } from "../message.js";
import type { Bound, KafkaSource } from "../table.js";

/** Finds where in its partitions a table starts and ends. */
export interface Bounds {
  partitions(): Promise<TopicPartition[]>;
  starts(partitions: readonly TopicPartition[]): Promise<Position[]>;
  /** Empty for an endless table. In any other, a partition that has no end is not read. */
  ends(partitions: readonly TopicPartition[]): Promise<Position[]>;
  /** Fills in the first offset of the partitions that `known` lacks. */
  orEarliest(partitions: readonly TopicPartition[], known: readonly Position[]): Promise<Position[]>;
  /** Where 'auto.offset.reset' says to go on. `problem` says why it is needed. */
  reset(partitions: readonly TopicPartition[], problem: string): Promise<Position[]>;
}

export function boundsOf(source: KafkaSource, cluster: Cluster, group: Group | undefined): Bounds {
  const list = (
    partitions: readonly TopicPartition[],
    place: "earliest" | "latest" | number,
  ): Promise<Position[]> => listOffsets(cluster, partitions, place, source.readsCommitted);

  async function find(bound: Bound, partitions: readonly TopicPartition[]): Promise<Position[]> {
    switch (bound.mode) {
      case "earliest-offset":
        return list(partitions, "earliest");
      case "latest-offset":
        return list(partitions, "latest");
      case "group-offsets":
        return group!.committed(partitions);
      case "timestamp": {
        // The ends come first, so that a message which arrives in between is not passed over.
        const ends = await list(partitions, "latest");
        const found = await list(partitions, bound.millis);
        return ends.map((end) => findPartition(found, end) ?? end);
      }
      case "specific-offsets":
        return Object.entries(bound.offsets).map(([partition, offset]) => {
          const position = { topic: source.topics[0]!, partition: Number(partition), offset };
          return findPartition(partitions, position)
            ? position
            : failKafka(`there is no partition ${nameOf(position)}`);
        });
    }
  }

  async function completed(
    partitions: readonly TopicPartition[],
    known: readonly Position[],
    findOthers: (missing: TopicPartition[]) => Promise<Position[]>,
  ): Promise<Position[]> {
    const missing = partitions.filter((partition) => !findPartition(known, partition));
    const all = missing.length === 0 ? known : [...known, ...(await findOthers(missing))];
    return partitions.map((partition) => findPartition(all, partition)!);
  }

  const orEarliest: Bounds["orEarliest"] = (partitions, known) =>
    completed(partitions, known, (missing) => list(missing, "earliest"));
  const reset: Bounds["reset"] = (partitions, problem) =>
    source.reset === "none"
      ? failKafka(`${problem}; set 'properties.auto.offset.reset' to 'earliest' or 'latest'`)
      : list(partitions, source.reset);

  return {
    orEarliest,
    reset,
    async partitions() {
      const { name, topics, topicPattern } = source;
      const pattern = topicPattern === undefined ? undefined : new RegExp(topicPattern);
      const all = await cluster.request(`read \`${name}\``, () =>
        cluster.partitionsOf(pattern ? undefined : topics),
      );
      const matching = all.filter(({ topic }) => pattern?.test(topic) ?? true);
      return matching.length > 0
        ? matching
        : failKafka(`no topic matches the 'topic-pattern' of \`${name}\``);
    },
    async starts(partitions) {
      const known = await find(source.start, partitions);
      // As in Flink, a partition that 'specific-offsets' leaves out goes on from the group's offset, if it has one.
      if (source.start.mode !== "group-offsets")
        return completed(partitions, known, async (missing) =>
          orEarliest(missing, (await group?.committed(missing)) ?? []),
        );
      return completed(partitions, known, (missing) =>
        reset(missing, `the group \`${source.group!.id}\` has no offset for ${nameOf(missing[0]!)}`),
      );
    },
    async ends(partitions) {
      const { end } = source;
      if (!end) return [];
      const known = await find(end, partitions);
      if (end.mode === "specific-offsets") return known;
      return completed(partitions, known, (missing) =>
        failKafka(`'scan.bounded.mode' = '${end.mode}' gives no end for ${nameOf(missing[0]!)}`),
      );
    },
  };
}
