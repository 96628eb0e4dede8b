// Modules read and write JSON Lines under `run`, so a format translates between its bytes and JSON.
import { isUtf8 } from "node:buffer";
import { failRow } from "../../../../../templates/row-error.js";
import { innerTypes, type SqlType } from "../../../../ir/types.js";
import type { JsonTree } from "../json-tree.js";
import type { MessageField } from "../table.js";

/** Gives the members of a JSON object, by column and without the braces. A bad message throws a RowError. */
export type Decode = (bytes: Buffer) => string;

/** Takes a value for each field of the layout. */
export type Encode = (values: readonly JsonTree[]) => Buffer | null;

export interface Decoder {
  /** Fetches what `decode` will need for these keys or values. */
  prepare?(parts: Iterable<Buffer | null>): Promise<void>;
  readonly decode: Decode;
}

/** Joins the JSON texts of some fields into members. */
export function membersOf(fields: readonly MessageField[]): (texts: readonly string[]) => string {
  const names = fields.map(({ column }) => `${JSON.stringify(column)}:`);
  return (texts) => names.map((name, i) => name + (texts[i] ?? "null")).join();
}

export function textOf(bytes: Buffer): string {
  return isUtf8(bytes) ? bytes.toString() : failRow("the message is not UTF-8");
}

/** A module takes any scalar in quotes, which also covers NaN and the infinities. */
export function scalarJson(value: number | bigint | boolean): string {
  return Object.is(value, -0) ? '"-0.0"' : `"${value}"`;
}

/** How the values of a column of headers stand in JSON. */
export function headerEncoding(map: SqlType): BufferEncoding {
  return innerTypes(map)[1]!.kind === "bytes" ? "base64" : "utf8";
}
