import { parseJsonDocument, type JsonDocument, type JsonNode } from "../../text/json-document.js";
import { UTF8_ENCODER } from "../../values/binary.js";
import { readDouble, readInteger } from "../input/number-input.js";
import { createMemory, reserveInput, type Memory } from "../memory.js";
import { sliceText } from "../spans/slices.js";
import { appendString, textBuilder, type TextBuilder } from "../spans/text-builder.js";
import {
  createJsonScan,
  JSON_ARRAY,
  JSON_BOOLEAN,
  JSON_ESCAPED_STRING,
  JSON_FRACTION,
  JSON_NULL,
  JSON_OBJECT,
  JSON_OTHER_NUMBER,
  JSON_STRING,
  type JsonPath,
  type JsonScan,
} from "./json-scan.js";

/**
 * The constant paths of the JSON functions on one text, each in a slot. A `found` function gives a slot's value where
 * that is plain to see, and otherwise undefined. The function's general code then works on `documentAt`.
 */
interface JsonFinder {
  readonly memory: Memory;
  readonly scan: JsonScan | undefined;
  readonly paths: readonly JsonPath[];
  readonly isSpark: boolean;
  /** The kind, start and end of each slot's value. A string is without its quotes. In an irregular text the kind is -1. */
  readonly found: Int32Array;
  /** The text, if it is a string, and then positions are in that. Otherwise it is the span from `start` to `end`. */
  text: string | undefined;
  start: number;
  end: number;
  document: JsonDocument | undefined;
}

/** One whose results are spans too. */
interface JsonSpanFinder extends JsonFinder {
  readonly builder: TextBuilder;
  /** Where the results that were written for this text end. */
  written: number;
  /** The start and end of each slot's result, once it has been written. */
  readonly results: Int32Array;
  /** The end of the result whose start was last given. */
  resultEnd: number;
}

function jsonFinder(
  memory: Memory,
  scan: JsonScan | undefined,
  paths: readonly JsonPath[],
  isSpark: boolean,
): JsonFinder {
  const found = new Int32Array(3 * paths.length);
  return { memory, scan, paths, isSpark, found, text: undefined, start: 0, end: 0, document: undefined };
}

/** The results for one text may be `stretch` times as long as the input. */
export function jsonSpanFinder(
  memory: Memory,
  paths: readonly JsonPath[],
  dialect: "flink" | "spark",
  stretch: number,
): JsonSpanFinder {
  return Object.assign(jsonFinder(memory, createJsonScan(memory, paths), paths, dialect === "spark"), {
    builder: textBuilder(memory, stretch),
    written: 0,
    results: new Int32Array(2 * paths.length),
    resultEnd: 0,
  });
}

/** Where strings are copied to be scanned. All processors share it, since nothing in it outlives one scan. */
let jsonStringRoom: { memory: Memory; scans: Map<string, JsonScan | undefined> } | undefined;

export function jsonStringFinder(paths: readonly JsonPath[], dialect: "flink" | "spark"): JsonFinder {
  const { memory, scans } = (jsonStringRoom ??= {
    memory: createMemory(),
    scans: new Map<string, JsonScan | undefined>(),
  });
  const key = JSON.stringify(paths);
  if (!scans.has(key)) scans.set(key, /[^\0-\x7f]/.test(key) ? undefined : createJsonScan(memory, paths));
  return jsonFinder(memory, scans.get(key), paths, dialect === "spark");
}

/** Where a fraction ends as the engine prints it, or -1 if that is not the start of how it is written. */
function printedFractionEnd(bytes: Uint8Array, start: number, end: number, isSpark: boolean): number {
  const first = bytes[start] === 0x2d ? start + 1 : start;
  const isSmall = bytes[first] === 0x30 && bytes[first + 2] === 0x30;
  if (isSmall && (first + 3 === end ? first > start : bytes[first + 3] === 0x30)) return -1;
  if (!isSpark) return end;
  while (bytes[end - 1] === 0x30 && bytes[end - 2] !== 0x2e) end--;
  // A double keeps 15 digits, and has an exponent from 10,000,000 on.
  if (end - first > 16) return -1;
  for (let at = first + 1; at < first + 8; at++) if (bytes[at] === 0x2e) return end;
  return -1;
}

function fillFound(finder: JsonFinder, start: number, end: number, origin: number): void {
  const { scan, found, memory } = finder;
  finder.document = undefined;
  if (scan === undefined || scan.scan(start, end, scan.header) < 0) return void found.fill(-1);
  const { view } = memory;
  const { slots } = scan;
  for (let slot = 0; slot < slots.length; slot++) {
    let kind = view.getInt32(slots[slot]!, true);
    const from = view.getInt32(slots[slot]! + 4, true);
    let to = view.getInt32(slots[slot]! + 8, true);
    if (kind === JSON_FRACTION) {
      const printed = printedFractionEnd(memory.bytes, from, to, finder.isSpark);
      if (printed < 0) kind = JSON_OTHER_NUMBER;
      else to = printed;
    }
    found[3 * slot] = kind;
    found[3 * slot + 1] = from - origin;
    found[3 * slot + 2] = to - origin;
  }
}

export function scanJsonSpan(finder: JsonSpanFinder, start: number, end: number): JsonSpanFinder {
  if (finder.written > 0) finder.results.fill((finder.written = 0));
  finder.start = start;
  finder.end = end;
  fillFound(finder, start, end, 0);
  return finder;
}

/** A longer string would leave the shared memory grown for good. */
const LONGEST_SCANNED_STRING = 1_000_000;

/** Scans one byte for each UTF-16 unit, so that positions hold in the string. */
export function scanJsonString(finder: JsonFinder, given: string | null): JsonFinder {
  const { memory } = finder;
  const text = given ?? "";
  const { inputAt } = memory;
  const length = finder.scan && text.length <= LONGEST_SCANNED_STRING ? text.length : 0;
  reserveInput(memory, length);
  const room = memory.bytes.subarray(inputAt, inputAt + length);
  if (UTF8_ENCODER.encodeInto(text, room).read < length) {
    for (let i = 0; i < length; i++) room[i] = Math.min(text.charCodeAt(i), 0x80);
    // Spark writes half a surrogate pair as an escape.
    if (/\p{Cs}/u.test(text)) room[0] = 0;
  }
  finder.text = text;
  fillFound(finder, inputAt, inputAt + length, inputAt);
  return finder;
}

function scannedText({ text, memory }: JsonFinder, start: number, end: number): string {
  return text === undefined ? sliceText(memory, start, end) : text.slice(start, end);
}

/** A document in which a slot's path finds what it does in the text, and which may hold nothing else. */
export function documentAt(finder: JsonFinder, slot: number): JsonDocument {
  const { found, isSpark } = finder;
  const [kind, start, end] = [found[3 * slot]!, found[3 * slot + 1]!, found[3 * slot + 2]!];
  if (kind < 0) {
    if (finder.document === undefined)
      finder.document = parseJsonDocument(
        finder.text ?? scannedText(finder, finder.start, finder.end),
        isSpark,
      );
    return finder.document;
  }
  if (kind === 0) return { root: { members: [] } };
  const quotes = kind === JSON_ESCAPED_STRING ? 1 : 0;
  const text = scannedText(finder, start - quotes, end + quotes);
  const value = kind === JSON_STRING ? text : parseJsonDocument(text, isSpark)!.root;
  const root = finder.paths[slot]!.reduceRight<JsonNode>(
    (inner, step) =>
      typeof step === "string" ? { members: [[step, inner]] } : [...Array<null>(step).fill(null), inner],
    value,
  );
  return { root };
}

/** Whether the text of a value of this kind is the result of JSON_VALUE, or in Spark of GET_JSON_OBJECT. */
function isPrintedAsWritten(kind: number, isSpark: boolean): boolean {
  if (kind === JSON_OBJECT || kind === JSON_ARRAY) return isSpark;
  return kind === JSON_STRING || (kind >= JSON_BOOLEAN && kind <= JSON_FRACTION);
}

export function foundText(finder: JsonFinder, slot: number): string | undefined {
  const { found } = finder;
  return isPrintedAsWritten(found[3 * slot]!, finder.isSpark)
    ? scannedText(finder, found[3 * slot + 1]!, found[3 * slot + 2]!)
    : undefined;
}

/** Whether a slot's path leads nowhere, or to a member that is `null`. */
export function foundNothing({ found, paths }: JsonFinder, slot: number): boolean {
  return found[3 * slot] === 0 || (found[3 * slot] === JSON_NULL && typeof paths[slot]!.at(-1) === "string");
}

/** For a number of one of some kinds, all of which a double holds as it should. */
export function foundNumber(finder: JsonFinder, slot: number, kinds: number): number | undefined {
  const { found, text, memory } = finder;
  const [kind, start, end] = [found[3 * slot]!, found[3 * slot + 1]!, found[3 * slot + 2]!];
  if (kind < 0 || (kind & kinds) === 0 || (kind < JSON_FRACTION && end - start > 15)) return undefined;
  if (text !== undefined) return Number(text.slice(start, end));
  const quick =
    kind < JSON_FRACTION
      ? readInteger(memory.bytes, start, end, Number.MAX_SAFE_INTEGER)
      : readDouble(memory.bytes, start, end);
  return quick ?? Number(sliceText(memory, start, end));
}

export function foundBoolean({ found }: JsonFinder, slot: number): boolean | undefined {
  return found[3 * slot] === JSON_BOOLEAN ? found[3 * slot + 2]! - found[3 * slot + 1]! === 4 : undefined;
}

/** True where the path leads to something other than `null`. */
export function foundSomething({ found }: JsonFinder, slot: number): true | undefined {
  return (found[3 * slot]! > 0 && found[3 * slot] !== JSON_NULL) || undefined;
}

/** What IS JSON gives, for a slot at the root. */
export function foundOfKind({ found }: JsonFinder, slot: number, kind: string): boolean | undefined {
  if (found[3 * slot]! < 0) return undefined;
  return kind === "VALUE" || kind === (found[3 * slot]! & JSON_ARRAY ? "ARRAY" : "OBJECT");
}

function keepResult(finder: JsonSpanFinder, slot: number, start: number, end: number): number {
  finder.results[2 * slot + 1] = finder.resultEnd = finder.written = end;
  return (finder.results[2 * slot] = start);
}

/** Like `foundText`, as the start of a span that ends at `resultEnd`. Where `foundNothing`, both are -1. */
export function foundSpan(finder: JsonSpanFinder, slot: number): number | undefined {
  const { found, results } = finder;
  const kind = found[3 * slot]!;
  if (isPrintedAsWritten(kind, finder.isSpark)) {
    finder.resultEnd = found[3 * slot + 2]!;
    return found[3 * slot + 1]!;
  }
  if (foundNothing(finder, slot)) return (finder.resultEnd = -1);
  if (results[2 * slot]! > 0) {
    finder.resultEnd = results[2 * slot + 1]!;
    return results[2 * slot]!;
  }
  if (kind !== JSON_ESCAPED_STRING) return undefined;
  const start = finder.written || finder.builder.start;
  return keepResult(
    finder,
    slot,
    start,
    finder.scan!.unescape(found[3 * slot + 1]!, found[3 * slot + 2]!, start),
  );
}

/** Makes such a span of what the general code gave. */
export function writtenSpan(finder: JsonSpanFinder, slot: number, text: string | null): number {
  if (text === null) return (finder.resultEnd = -1);
  const start = finder.written || finder.builder.start;
  return keepResult(finder, slot, start, appendString(finder.builder, start, text));
}
