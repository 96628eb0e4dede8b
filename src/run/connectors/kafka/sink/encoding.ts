import type { FramedValue } from "../../../../../templates/bytes/input/framed-format.js";
import { failRow, failValue } from "../../../../../templates/row-error.js";
import { floorMillis } from "../../../../../templates/streams/event-time.js";
import { parseTimestamp } from "../../../../../templates/time/parse-time.js";
import type { Retry } from "../client/retry.js";
import { avroEncoder } from "../formats/avro.js";
import { entriesOf, type List } from "../formats/cells.js";
import { headerEncoding, type Encode } from "../formats/codec.js";
import { csvEncoder } from "../formats/csv.js";
import { jsonEncoder } from "../formats/json.js";
import { rawEncoder } from "../formats/raw.js";
import type { Header, OutgoingMessage } from "../message.js";
import type { KafkaTarget, Layout, MetadataField } from "../table.js";

/** The values of a target's `columns`. */
export type Row = List;

/** Gives the message for a row, or the tombstone of its key. */
export type MessageEncoder = (row: Row, isTombstone: boolean) => OutgoingMessage;

export function topicOf({ topics, topicPattern, metadata, columns }: KafkaTarget, row: Row): string {
  const field = metadata.find(({ name }) => name === "topic");
  const value = field ? row[columns.indexOf(field.column)]! : null;
  if (value === null)
    return topics.length === 1 ? topics[0]! : failRow("the row names no topic", field!.column);
  const topic = value as string;
  const isAllowed =
    topicPattern === undefined ? topics.includes(topic) : new RegExp(topicPattern).test(topic);
  return isAllowed ? topic : failValue(topic, "topic of the table", field!.column);
}

/** Each topic has an encoder of its own, since it has its own subjects in a registry. */
export async function messageEncoder(
  target: KafkaTarget,
  topic: string,
  retry: Retry,
): Promise<MessageEncoder> {
  const { columns, metadata } = target;
  async function partEncoder(layout: Layout, part: string): Promise<(row: Row) => Buffer | null> {
    const encode = await encoderOf(layout, `${topic}-${part}`, retry);
    const indexes = layout.fields.map(({ column }) => columns.indexOf(column));
    return (row) => encode(indexes.map((index) => row[index]!));
  }
  function metadataEncoder<Value>(
    name: MetadataField["name"],
    convert: (value: FramedValue, field: MetadataField) => Value,
  ): (row: Row) => Value | undefined {
    const field = metadata.find((each) => each.name === name);
    const index = field ? columns.indexOf(field.column) : -1;
    return (row) => (field && row[index] !== null ? convert(row[index]!, field) : undefined);
  }
  const key = target.key && (await partEncoder(target.key, "key"));
  const value = await partEncoder(target.value, "value");
  const timestamp = metadataEncoder("timestamp", millisOf);
  const headers = metadataEncoder("headers", headersOf);
  return (row, isTombstone) => ({
    topic,
    key: key?.(row) ?? null,
    value: isTombstone ? null : value(row),
    timestamp: timestamp(row),
    headers: headers(row) ?? [],
  });
}

async function encoderOf({ format, fields }: Layout, subject: string, retry: Retry): Promise<Encode> {
  switch (format.kind) {
    case "json":
      return jsonEncoder(format, fields);
    case "csv":
      return csvEncoder(format, fields);
    case "raw":
      return rawEncoder(format, fields[0]!);
    case "avro":
      return avroEncoder(format, fields, subject, retry);
  }
}

function millisOf(value: FramedValue, { column }: MetadataField): number {
  const time = parseTimestamp(value as string, 3);
  return time !== null && time >= 0 ? floorMillis(time) : failValue(value, "time of a message", column);
}

function headersOf(value: FramedValue, { type }: MetadataField): Header[] {
  return entriesOf(value as List).map(([name, text]) => [
    Buffer.from(name as string),
    text === null ? null : Buffer.from(text as string, headerEncoding(type)),
  ]);
}
