import type { Streams } from "../../../streams.js";
import type { Cluster } from "../client/cluster.js";
import type { Group } from "../client/group.js";
import { findPartition, type Position } from "../message.js";
import type { KafkaSource } from "../table.js";
import { boundsOf } from "./bounds.js";
import { topicReader, type TopicReader } from "./topic-reader.js";

/** Which partitions of one table this process reads. */
export interface Subscription {
  readonly reader: TopicReader;
  /** Whether it goes on where another run has stopped. */
  readonly resumes: boolean;
  /** Follows new partitions and the changes of the group. It calls `save` before it gives any partition up. */
  keepUp(save: () => Promise<void>): Promise<void>;
}

interface Terms {
  readonly group: Group | undefined;
  /** Whether the group divides the partitions. Otherwise membership only keeps other processes out. */
  readonly isShared: boolean;
  readonly saved: readonly Position[] | undefined;
}

export async function subscribe(
  source: KafkaSource,
  cluster: Cluster,
  { group, isShared, saved }: Terms,
  { stderr }: Streams,
): Promise<Subscription> {
  const bounds = boundsOf(source, cluster, group);
  let partitions = await bounds.partitions();
  let discoveredAt = Date.now();
  const starts = saved ? await bounds.orEarliest(partitions, saved) : await bounds.starts(partitions);
  // A group can't hold a place inside a message, where merging by event time may stop. A query without state needs no order.
  const merged = isShared ? { ...source, clock: undefined } : source;
  const reader = await topicReader(merged, cluster, bounds, await bounds.ends(partitions), stderr);
  let resumes = saved !== undefined || source.start.mode === "group-offsets";
  if (isShared) {
    // The first process tells the others where to start. The broker refuses this from any but the first.
    const kept = resumes ? await group!.committed(partitions) : [];
    const isFirst = await group!.commit(starts.filter((start) => !findPartition(kept, start)));
    resumes ||= !isFirst;
  } else reader.seek(starts);

  async function join(): Promise<void> {
    const share = await group!.join(partitions);
    if (!isShared) return;
    const committed = share.length === 0 ? [] : await bounds.orEarliest(share, await group!.committed(share));
    // If the last commit was refused, this process is ahead of the group in the partitions that it keeps.
    const ahead = reader
      .positions()
      .filter((own) => own.offset > (findPartition(committed, own)?.offset ?? Infinity));
    reader.seek(committed.map((position) => findPartition(ahead, position) ?? position));
  }

  async function findsMore(): Promise<boolean> {
    if (source.end || source.discoveryMs === 0 || Date.now() - discoveredAt < source.discoveryMs)
      return false;
    const known = partitions;
    partitions = await bounds.partitions();
    discoveredAt = Date.now();
    return partitions.some((partition) => !findPartition(known, partition));
  }

  if (group?.mustJoin()) await join();
  return {
    reader,
    resumes,
    async keepUp(save) {
      const hasGrown = await findsMore();
      if (hasGrown && !isShared) reader.seek(await bounds.orEarliest(partitions, reader.positions()));
      if (!group?.mustJoin() && !(hasGrown && isShared)) return;
      await save();
      await join();
    },
  };
}
