// A format translates between its bytes and the cells in which a module takes and gives rows.
import { isUtf8 } from "node:buffer";
import { failRow } from "../../../../../templates/row-error.js";
import { innerTypes, type SqlType } from "../../../../ir/types.js";
import type { Cell } from "../../../frames.js";
import type { List } from "./cells.js";

/** Gives a cell for each field of the layout. A bad message throws a RowError. */
export type Decode = (bytes: Buffer) => readonly Cell[];

/** Takes a value for each field of the layout. */
export type Encode = (values: List) => Buffer | null;

export interface Decoder {
  /** Fetches what `decode` will need for these keys or values. */
  prepare?(parts: Iterable<Buffer | null>): Promise<void>;
  readonly decode: Decode;
}

export function checkedUtf8(bytes: Buffer): Buffer {
  return isUtf8(bytes) ? bytes : failRow("the message is not UTF-8");
}

export function textOf(bytes: Buffer): string {
  return checkedUtf8(bytes).toString();
}

/** How the values of a column of headers stand in their cells. */
export function headerEncoding(map: SqlType): BufferEncoding {
  return innerTypes(map)[1]!.kind === "bytes" ? "base64" : "utf8";
}
