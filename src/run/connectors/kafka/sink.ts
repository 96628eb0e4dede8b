import { RowError } from "../../../../templates/row-error.js";
import { Failure } from "../../failure.js";
import type { Sink } from "../../output/sinks.js";
import type { Streams } from "../../streams.js";
import type { OutputMark } from "./checkpoint.js";
import { openCluster } from "./client/cluster.js";
import { createProducer } from "./client/producer.js";
import { messageEncoder, topicOf, type MessageEncoder, type Row } from "./encoding.js";
import { expectObject, parseJsonTree } from "./json-tree.js";
import type { OutgoingMessage } from "./message.js";
import type { KafkaTarget } from "./table.js";
import { createUpserts, type Write } from "./upserts.js";

export interface KafkaSink extends Sink {
  saveUpserts(): OutputMark["upserts"];
}

/** Takes JSON Lines. They are sent by `settle`, which returns once the brokers have acknowledged them. */
export async function kafkaSink(
  target: KafkaTarget,
  streams: Streams,
  saved?: OutputMark["upserts"],
): Promise<KafkaSink> {
  const cluster = await openCluster(target.connection, streams);
  const produce = createProducer(cluster, target);
  const encoders = new Map<string, MessageEncoder>();
  const upserts = target.changes && createUpserts(target.changes.hasUniqueKeys, saved);
  const keyIndexes = target.key?.fields.map(({ column }) => target.columns.indexOf(column)) ?? [];
  let writes: Write[] = [];
  let sending = Promise.resolve();
  let isLast = false;

  function add(line: string): void {
    if (!upserts) return void writes.push({ row: line, isTombstone: false });
    const [start, op] = /^\{"[^"]*":"(..)",/.exec(line)!;
    const row = `{${line.slice(start.length)}`;
    const values = valuesOf(row);
    const key = keyIndexes
      .map((index) => values[index])
      .map((value) => (typeof value === "object" ? value?.text : value));
    upserts.apply(op!, JSON.stringify(key), row, writes);
  }

  async function send(batch: readonly Write[]): Promise<void> {
    const messages: OutgoingMessage[] = [];
    try {
      for (const { row, isTombstone } of batch) {
        const values = valuesOf(row);
        const topic = topicOf(target, values);
        if (!encoders.has(topic)) encoders.set(topic, await messageEncoder(target, topic, cluster.retry));
        messages.push(encoders.get(topic)!(values, isTombstone));
      }
    } catch (error) {
      if (!(error instanceof RowError)) throw error;
      throw new Failure(`error[bad-row]: can't write to \`${target.name}\`: ${error.message}`, 1);
    }
    await produce(messages);
  }

  return {
    write(chunk) {
      for (const line of Buffer.from(chunk).toString().split("\n").slice(0, -1)) add(line);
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

function valuesOf(line: string): Row {
  return [...expectObject(parseJsonTree(line, ""), "").values()];
}
