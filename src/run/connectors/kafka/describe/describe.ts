import { parseDuration } from "../../../../dialects/duration.js";
import { reject } from "../../../../ir/diagnostic.js";
import { didYouMean } from "../../../../ir/suggest.js";
import { splitList, tableOptions, type Options } from "../../../../ir/table-options.js";
import type { Table } from "../../../../ir/table.js";
import type { Request } from "../../../program.js";
import {
  recordColumnsOf,
  type Bound,
  type KafkaSource,
  type KafkaTable,
  type KafkaTarget,
} from "../table.js";
import { describeConnection } from "./connection.js";
import { describeLayouts } from "./layouts.js";

const boundKeys = (name: string): string[] =>
  ["mode", "timestamp-millis", "specific-offsets"].map((key) => `scan.${name}.${key}`);

const DISCOVERY_KEY = "scan.topic-partition-discovery.interval";
const KNOWN_KEYS = [
  ...["connector", "topic", "topic-pattern", "format", "value.format", "value.fields-include"],
  ...["key.format", "key.fields", "key.fields-prefix", "sink.partitioner"],
  ...["sink.delivery-guarantee", "sink.semantic", DISCOVERY_KEY],
  ...boundKeys("startup"),
  ...boundKeys("bounded"),
];

/** Client properties, the options of formats, and what only tunes Flink's own tasks. */
const OPEN_KEYS =
  /^(properties|((key|value)\.)?(json|csv|raw|avro|avro-confluent)|scan\.watermark|sink\.buffer-flush)\.|\.parallelism$|^sink\.transaction/;

function describeTable(table: Table, options: Options, flag: string): KafkaTable {
  if (!options.find("topic") && !options.find("topic-pattern"))
    reject(
      "no-connector",
      `\`${table.name}\` has no 'topic'`,
      table.span,
      `add one, or pass ${flag} ${table.name}=PATH`,
    );
  for (const [key, { span }] of table.options) {
    if (!KNOWN_KEYS.includes(key) && !OPEN_KEYS.test(key))
      reject(
        "invalid-option",
        `the Kafka connector has no option '${key}'`,
        span,
        didYouMean(key, KNOWN_KEYS),
      );
  }
  const isUpsert = options.mode("connector", ["kafka", "upsert-kafka"]) === "upsert-kafka";
  return {
    name: table.name,
    isUpsert,
    ...topicsOf(options),
    connection: describeConnection(table),
    ...describeLayouts(table, isUpsert),
  };
}

function topicsOf(options: Options): Pick<KafkaTable, "topics" | "topicPattern"> {
  const pattern = options.text("topic-pattern");
  if (pattern === undefined) {
    const topics = splitList(options.text("topic")!, ";");
    if (topics.length === 0 || topics.some((topic) => !/^[\w.-]{1,249}$/.test(topic)))
      options.refuse(
        "topic",
        "a topic's name is made of letters, digits, '.', '_' and '-'",
        "list several as 'a;b'",
      );
    return { topics: [...new Set(topics)], topicPattern: undefined };
  }
  if (options.find("topic")) options.refuse("topic", "a table has either 'topic' or 'topic-pattern'");
  try {
    return { topics: [], topicPattern: new RegExp(`^(?:${pattern})$`).source };
  } catch {
    return options.refuse("topic-pattern", "'topic-pattern' is not a regular expression");
  }
}

/** With `stopsAtEnd`, a table that has no bound is read as far as it has been written. */
export function describeSource(table: Table, { stopsAtEnd, hasCheckpoint }: Request): KafkaSource {
  const options = tableOptions(table);
  const properties = tableOptions(table, "properties.");
  const described = describeTable(table, options, "--input");
  if (described.isUpsert && options.find("scan.startup.mode"))
    options.refuse(
      "scan.startup.mode",
      "an upsert-kafka table is always read from its start",
      "remove the option",
    );
  const places = ["latest-offset", "timestamp", "specific-offsets"] as const;
  const startMode = options.mode("scan.startup.mode", ["group-offsets", "earliest-offset", ...places]);
  const endMode = options.mode("scan.bounded.mode", ["unbounded", "group-offsets", ...places]);
  const start = boundOf(
    described.isUpsert ? "earliest-offset" : startMode,
    tableOptions(table, "scan.startup."),
    described,
  );
  const end =
    endMode !== "unbounded"
      ? boundOf(endMode, tableOptions(table, "scan.bounded."), described)
      : stopsAtEnd
        ? { mode: "latest-offset" as const }
        : undefined;
  if (start.mode === "group-offsets")
    properties.require("group.id", "name a consumer group, or set 'scan.startup.mode' = 'earliest-offset'");
  if (end?.mode === "group-offsets")
    properties.require("group.id", "name the group whose offsets end the scan");
  const id = properties.text("group.id");
  const resets = ["none", "earliest", "latest"] as const;
  return {
    ...described,
    start,
    end,
    records: recordsOf(described, end !== undefined && hasCheckpoint === true),
    reset:
      start.mode === "earliest-offset" && !properties.find("auto.offset.reset")
        ? "earliest"
        : properties.mode("auto.offset.reset", resets),
    group:
      id === undefined
        ? undefined
        : { id, sessionTimeoutMs: properties.count("session.timeout.ms") ?? 10_000 },
    readsCommitted:
      properties.mode("isolation.level", ["read_uncommitted", "read_committed"]) === "read_committed",
    discoveryMs:
      parseDuration(options.text(DISCOVERY_KEY) ?? "5 min") ??
      options.refuse(DISCOVERY_KEY, "this is not a duration", "such as '30 s'"),
  };
}

/**
 * A module reads a JSON value itself. It also gets JSON where records `mayBeSaved`, as those of a bounded table are
 * while they wait for a later pass: a checkpoint is a stored format, and frames are not.
 */
function recordsOf(table: KafkaTable, mayBeSaved: boolean): KafkaSource["records"] {
  const { format } = table.value;
  const badRows = "badRows" in format ? format.badRows : undefined;
  if (format.kind !== "json" && !mayBeSaved)
    return { kind: "framed", columns: recordColumnsOf(table).map(({ column }) => column), badRows };
  // A tombstone has no fields to require.
  return {
    kind: "json",
    badRows,
    requiresFields: format.kind === "json" && format.requiresFields && !table.isUpsert,
  };
}

function boundOf(mode: Bound["mode"], options: Options, { topics }: KafkaTable): Bound {
  if (mode === "timestamp") {
    options.require("timestamp-millis", "give the time in milliseconds since 1970");
    return { mode, millis: options.count("timestamp-millis")! };
  }
  if (mode !== "specific-offsets") return { mode };
  const hint = "write them as 'partition:0,offset:42;partition:1,offset:300'";
  const entries = splitList(options.require(mode, hint).value, ";").map((entry) => {
    const [, partition, offset] =
      /^partition:(\d+),\s*offset:(\d{1,15})$/.exec(entry) ??
      options.refuse(mode, `'${entry}' is not an offset`, hint);
    return [Number(partition), Number(offset)] as const;
  });
  if (topics.length !== 1) options.refuse(mode, "specific offsets need a table of one topic");
  return { mode, offsets: Object.fromEntries(entries) };
}

/** Well under the megabyte that a topic takes by default. */
const BATCH_BYTES = 512 * 1024;

export function describeTarget(table: Table): KafkaTarget {
  const options = tableOptions(table);
  const properties = tableOptions(table, "properties.");
  const described = describeTable(table, options, "--output");
  const columns = table.columns.filter((column) => !column.virtual).map((column) => column.name);
  const metadata = described.metadata.filter(({ column }) => columns.includes(column));
  const readOnly = metadata.find(({ name }) => !["topic", "timestamp", "headers"].includes(name));
  if (readOnly)
    reject(
      "invalid-option",
      `the metadata '${readOnly.name}' can't be written`,
      table.span,
      `declare \`${readOnly.column}\` as METADATA VIRTUAL`,
    );
  if (described.topics.length !== 1 && !metadata.some(({ name }) => name === "topic"))
    options.refuse(
      "topic",
      `\`${table.name}\` has several topics to write to`,
      "give one, or add a column of the metadata 'topic'",
    );
  for (const key of ["sink.delivery-guarantee", "sink.semantic"])
    options.mode(key, ["at-least-once", "none"]);
  const partitioner = options.mode(
    "sink.partitioner",
    described.isUpsert ? ["default"] : ["default", "fixed", "round-robin"],
  );
  if (partitioner === "round-robin" && described.key)
    options.refuse(
      "sink.partitioner",
      "'round-robin' would scatter the messages of one key over the partitions",
      "remove it or 'key.fields'",
    );
  return {
    ...described,
    metadata,
    columns,
    partitioner,
    batchBytes: properties.count("batch.size") ?? BATCH_BYTES,
    requestBytes: properties.count("max.request.size"),
    compression: properties.mode("compression.type", ["none", "gzip", "snappy", "lz4", "zstd"]),
  };
}
