import { failRow } from "../../../../../templates/row-error.js";
import { timestampText } from "../../../../../templates/time/time-text.js";
import { ifValid, timestampAtMillis } from "../../../../../templates/time/timestamps.js";
import type { Cell } from "../../../frames.js";
import type { Retry } from "../client/retry.js";
import { avroDecoder } from "../formats/avro.js";
import { jsonOfCell, QUOTED } from "../formats/cells.js";
import { headerEncoding, type Decoder } from "../formats/codec.js";
import { csvDecoder } from "../formats/csv.js";
import { decodeJsonValue, jsonKeyDecoder, objectsInArray } from "../formats/json.js";
import { rawDecoder } from "../formats/raw.js";
import type { Message } from "../message.js";
import {
  recordColumnsOf,
  type KafkaSource,
  type Layout,
  type MessageField,
  type MetadataField,
} from "../table.js";
import type { InputRecord } from "./records.js";

interface MessageDecoder {
  prepare(messages: readonly Message[]): Promise<void>;
  /** A message for each row that this one holds. */
  split(message: Message): Message[];
  /** Undefined for a tombstone that gives no row. A bad message throws a RowError. */
  record(message: Message): InputRecord | undefined;
}

export async function messageDecoder(table: KafkaSource, retry: Retry): Promise<MessageDecoder> {
  const { isUpsert, metadata, records } = table;
  const isJson = table.value.format.kind === "json";
  const key = table.key && (await decoderOf(table.key, retry));
  const value = isJson ? undefined : await decoderOf(table.value, retry);
  const keyFields = table.key?.fields ?? [];
  const valueHasKey = table.value.fields.some(({ column }) => column === keyFields[0]?.column);
  const readsKey = (message: Message): boolean => !valueHasKey || (isUpsert && message.value === null);
  const columns = recordColumnsOf(table);
  const placesOf = (fields: readonly MessageField[]): number[] =>
    fields.map((field) => columns.findIndex(({ column }) => column === field.column));
  const [keyPlaces, metadataPlaces] = [placesOf(keyFields), placesOf(metadata)];
  const names = columns.map(({ column }) => `${JSON.stringify(column)}:`);

  function keyCells(message: Message, { decode }: Decoder): readonly Cell[] {
    if (message.key !== null) return decode(message.key);
    return isUpsert ? failRow("the message has no key") : [];
  }

  /** It has holes for the columns that the message gives no cell. */
  function cellsOf(message: Message): Cell[] {
    const cells = value && message.value ? [...value.decode(message.value)] : [];
    if (key && readsKey(message)) {
      const decoded = keyCells(message, key);
      keyPlaces.forEach((place, i) => (cells[place] = decoded[i] ?? null));
    }
    metadata.forEach((field, i) => (cells[metadataPlaces[i]!] = metadataCell(field, message)));
    if (isUpsert) cells[columns.length - 1] = `${message.value === null}`;
    return cells;
  }

  return {
    async prepare(messages) {
      await key?.prepare?.(messages.filter(readsKey).map((message) => message.key));
      await value?.prepare?.(messages.map((message) => message.value));
    },
    split(message) {
      const objects = isJson && message.value && objectsInArray(message.value);
      return objects ? objects.map((object, index) => ({ ...message, value: object, index })) : [message];
    },
    record(message) {
      if (message.value === null && !isUpsert && table.value.format.kind !== "raw") return undefined;
      if (records.kind === "framed") return cellsOf(message);
      const written = isJson && message.value ? decodeJsonValue(message.value) : "";
      // The last of a repeated field wins, so the value can't overwrite what follows it.
      const members = written === "" ? [] : [written];
      cellsOf(message).forEach((cell, i) =>
        members.push(names[i]! + jsonOfCell(cell, columns[i]!.type, QUOTED)),
      );
      return `{${members.join()}}`;
    },
  };
}

async function decoderOf({ format, fields }: Layout, retry: Retry): Promise<Decoder> {
  switch (format.kind) {
    case "json":
      return { decode: jsonKeyDecoder(fields) };
    case "csv":
      return { decode: csvDecoder(format, fields) };
    case "raw":
      return { decode: rawDecoder(format, fields[0]!) };
    case "avro":
      return avroDecoder(format, fields, retry);
  }
}

function metadataCell({ name, type }: MetadataField, message: Message): Cell {
  switch (name) {
    case "topic":
    case "partition":
    case "offset":
      return `${message[name]}`;
    case "timestamp":
      return message.timestamp < 0 ? null : ifValid(timestampAtMillis(message.timestamp), timestampText);
    case "timestamp-type":
      return message.isAppendTime ? "LogAppendTime" : "CreateTime";
    case "leader-epoch":
      return message.leaderEpoch < 0 ? null : `${message.leaderEpoch}`;
    case "headers": {
      const encoding = headerEncoding(type);
      return message.headers.flatMap(([key, value]) => [key.toString(), value?.toString(encoding) ?? null]);
    }
  }
}
