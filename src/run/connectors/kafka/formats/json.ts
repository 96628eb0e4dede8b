import { failRow, failValue, RowError, showValue } from "../../../../../templates/row-error.js";
import type { JsonFormat } from "../../../../ir/table.js";
import { rowOf, type SqlType } from "../../../../ir/types.js";
import type { MessageField } from "../table.js";
import { CANONICAL, cellOfJson, jsonOfCell, type List, type Spelling } from "./cells.js";
import { textOf, type Decode, type Encode } from "./codec.js";
import { expectArray, expectObject, expectText, parseJsonTree } from "./json-tree.js";

const SPACE = 0x20;
const OPEN_BRACKET = 0x5b;

/** Gives the members as they are written and without the braces, so any field may be among them. */
export function decodeJsonValue(bytes: Buffer): string {
  const text = textOf(bytes).trim();
  try {
    JSON.parse(text);
  } catch {
    failRow(`the message is not JSON: ${showValue(text)}`);
  }
  if (!text.startsWith("{"))
    failRow(`the message is not a JSON object, or an array of objects: ${showValue(text)}`);
  return text
    .slice(1, -1)
    .trim()
    .replace(/[\r\n]/g, " ");
}

/** The objects of a message that is an array of nothing else. Each is a row, as in Flink. */
export function objectsInArray(bytes: Buffer): Buffer[] | undefined {
  if (bytes.find((byte) => byte > SPACE) !== OPEN_BRACKET) return undefined;
  try {
    const items = expectArray(parseJsonTree(textOf(bytes), ""), "");
    return items.map((item) => (expectObject(item, ""), Buffer.from(expectText(item, ""))));
  } catch (error) {
    // `decodeJsonValue` says what is wrong.
    if (error instanceof RowError) return undefined;
    throw error;
  }
}

/** Gives exactly these fields, so that a key can't overwrite a column of the value. */
export function jsonKeyDecoder(fields: readonly MessageField[]): Decode {
  const type = rowOf(fields);
  return (bytes) =>
    (cellOfJson(parseJsonTree(textOf(bytes), "the key"), type, "the key") ??
      failValue(null, "JSON object", "the key")) as List;
}

export function jsonEncoder(format: JsonFormat, fields: readonly MessageField[]): Encode {
  const type = rowOf(fields);
  const spelling: Spelling = {
    omitsNulls: format.omitsNulls,
    nullKey: format.nullKey,
    scalar: (text, scalar) =>
      CANONICAL.scalar(flinkText(text, scalar, format.writesIsoTimes === true), scalar),
  };
  return (values) => Buffer.from(jsonOfCell(values, type, spelling));
}

/** A scalar as Flink's text formats spell it. They read an instant only if it ends in Z. */
export function flinkText(text: string, type: SqlType, isIso: boolean): string {
  return type.kind === "timestamp" ? (isIso ? text.replace(" ", "T") : text) + (type.zoned ? "Z" : "") : text;
}
