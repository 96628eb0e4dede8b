import type { Connector } from "../connector.js";
import { openSession } from "./session.js";
import { kafkaSink } from "./sink/sink.js";
import type { KafkaSource, KafkaTarget } from "./table.js";
import { checkCheckpointing } from "./usage.js";

export const kafka: Connector<KafkaSource, KafkaTarget> = {
  // The session pushes the messages, since an offset may move only between two pushes.
  openSource: () => ({ parts: [] }),
  openSink: ({ destination }, { streams }) => kafkaSink(destination.table, streams),
  openCheckpoint: openSession,
  checkCheckpointing,
};
