import { RowError } from "../../../../../templates/row-error.js";
import { Failure } from "../../../failure.js";
import { rowsIn } from "../../../frames.js";
import type { Sink } from "../../../output/sinks.js";
import type { Streams } from "../../../streams.js";
import type { OutputMark } from "../checkpoint.js";
import { openCluster } from "../client/cluster.js";
import { createProducer } from "../client/producer.js";
import type { OutgoingMessage } from "../message.js";
import type { KafkaTarget } from "../table.js";
import { messageEncoder, topicOf, type MessageEncoder } from "./encoding.js";
import { createUpserts, type Write } from "./upserts.js";

interface KafkaSink extends Sink {
  saveUpserts(): OutputMark["upserts"];
}

/** Takes framed rows. They are sent by `settle`, which returns once the brokers have acknowledged them. */
export async function kafkaSink(
  target: KafkaTarget,
  streams: Streams,
  saved?: OutputMark["upserts"],
): Promise<KafkaSink> {
  const cluster = await openCluster(target.connection, streams);
  const produce = createProducer(cluster, target);
  const encoders = new Map<string, MessageEncoder>();
  const upserts = target.changes && createUpserts(target, saved);
  let writes: Write[] = [];
  let sending = Promise.resolve();
  let isLast = false;

  async function send(batch: readonly Write[]): Promise<void> {
    const messages: OutgoingMessage[] = [];
    try {
      for (const { row, isTombstone } of batch) {
        const topic = topicOf(target, row);
        if (!encoders.has(topic)) encoders.set(topic, await messageEncoder(target, topic, cluster.retry));
        messages.push(encoders.get(topic)!(row, isTombstone));
      }
    } catch (error) {
      if (!(error instanceof RowError)) throw error;
      throw new Failure(`error[bad-row]: can't write to \`${target.name}\`: ${error.message}`, 1);
    }
    await produce(messages);
  }

  return {
    write(chunk) {
      for (const row of rowsIn(chunk, target.columns.length + (upserts ? 1 : 0))) {
        if (upserts) upserts.apply(row[0] as string, row.slice(1), writes);
        else writes.push({ row, isTombstone: false });
      }
    },
    async settle() {
      const batch = writes;
      writes = [];
      try {
        await (sending = sending.then(() => send(batch)));
      } finally {
        if (isLast) cluster.close();
      }
      return true;
    },
    commit: () => void (isLast = true),
    abandon: () => cluster.close(),
    saveUpserts: () => upserts?.save(),
  };
}
