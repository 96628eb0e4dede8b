import { failRow, showValue } from "../../row-error.js";
import { toUtf8 } from "../../values/binary.js";
import { skipByteOrderMark } from "../input/file-start.js";
import { BATCH_CELLS, createCells, type FileState, type RecordFormat } from "../input/record-format.js";
import { decodeText, type Memory } from "../memory.js";
import { equalsBytes } from "../spans/spans.js";
import {
  countLineEnds,
  frameJsonPiece,
  isJsonDocument,
  passJsonPiece,
  type JsonPlace,
} from "./json-documents.js";
import { createJsonScan, type JsonPath, type JsonPathNode } from "./json-scan.js";
import {
  failJson,
  findStringEnd,
  skipJsonPunctuation,
  skipJsonSpace,
  skipJsonValue,
  unescapeJson,
} from "./json-syntax.js";

interface JsonState extends FileState {
  /** Undefined in a file of one object a line. */
  place?: JsonPlace | undefined;
}

/** Values inside nested columns that have cells of their own, and what the scan must doubt in those columns. */
export interface NestedPaths {
  readonly paths: readonly JsonPath[];
  readonly root: JsonPathNode;
}

/** Beyond so many fields, one that is out of order is looked up by its name. */
const MOST_FIELDS_TRIED = 32;

/**
 * One object a line, an array of objects, or objects laid out in any way. The cell of a string is its text, and that of any other value is its JSON. Fields that
 * are not wanted are checked and skipped, and the last of a repeated field wins.
 *
 * After the cells of `wanted` come those of `nested`, with a last one for its doubts. An irregular record is read by
 * `parseObject`, which leaves all these at -1, and so raises every doubt.
 */
export function jsonFormat(
  memory: Memory,
  wanted: readonly string[],
  columns = wanted,
  nested?: NestedPaths,
  absent = -1,
): RecordFormat<JsonState> {
  const names = wanted.map(toUtf8);
  const paths = [...wanted.map((name) => [name]), ...(nested?.paths ?? [])];
  const scan = createJsonScan(memory, paths, nested?.root);
  const width = 2 * paths.length + (nested ? 2 : 0);
  const cells = createCells(memory, width, scan !== undefined);
  let textStart = 0;
  let textEnd = 0;
  const fieldOf = new Map(wanted.map((name, field) => [name, field]));
  /** The end of the piece of a document last framed, or -1 in a file of lines. */
  let pieceEnd = -1;
  /** The names in the first record of a file, until it has been read. */
  let firstNames: string[] | undefined;

  /** Sets `textStart` and `textEnd` to the string at `at`, and gives the position after it. */
  function readString(at: number, end: number): number {
    textStart = at + 1;
    textEnd = memory.findEither(textStart, end, 0x22, 0x5c);
    if (textEnd < end && memory.bytes[textEnd] === 0x22) return textEnd + 1;
    const closing = findStringEnd(memory, textEnd, end);
    textEnd = unescapeJson(memory, textStart, closing, textStart + memory.capacity);
    textStart += memory.capacity;
    return closing + 1;
  }

  /** Fields mostly come in order, so the search starts after the previous one. */
  function findField(previous: number): number {
    for (let tried = 0, i = previous; tried < names.length; tried++) {
      if (++i === names.length) i = 0;
      if (equalsBytes(memory.bytes, textStart, textEnd, names[i]!)) return i;
      if (names.length > MOST_FIELDS_TRIED)
        return fieldOf.get(decodeText(memory.bytes, textStart, textEnd)) ?? -1;
    }
    return -1;
  }

  /** Sets `textStart` and `textEnd` to the name of a field, and gives the position of its value. */
  function readName(item: number, start: number, end: number): number {
    const { bytes } = memory;
    let at = item > 0 ? skipJsonPunctuation(memory, start, end, 0x2c) : start;
    if (at >= end || bytes[at] !== 0x22) failJson(memory, at, end, "a field name");
    at = skipJsonPunctuation(memory, skipJsonSpace(bytes, readString(at, end), end), end, 0x3a);
    firstNames?.push(decodeText(bytes, textStart, textEnd));
    return at;
  }

  /** Fields that are all missing would pass for NULLs. */
  function checkNames(found: readonly string[]): void {
    firstNames = undefined;
    const missing = columns.filter((column) => !found.includes(column));
    const folded = new Map(missing.map((column) => [column.toLowerCase(), column]));
    const near = found.find((name) => folded.has(name.toLowerCase()) && !columns.includes(name));
    if (near !== undefined)
      format.notify?.(
        "field-names",
        `the field ${showValue(near)} is not the column \`${folded.get(near.toLowerCase())}\`, since case counts in JSON`,
      );
    else if (found.length > 0 && columns.length > 0 && missing.length === columns.length)
      format.notify?.(
        "field-names",
        `the first record has none of the table's columns, but ${showValue(found.join(", "))}; rows inside a field need an ARRAY<ROW<...>> column`,
      );
  }

  function readCell(field: number, at: number, end: number): number {
    const first = memory.bytes[at];
    const after = first === 0x22 ? readString(at, end) : skipJsonValue(memory, at, end, 1);
    cells[2 * field] = first === 0x22 ? textStart : first === 0x6e ? -1 : at;
    cells[2 * field + 1] = first === 0x22 ? textEnd : first === 0x6e ? -1 : after;
    return after;
  }

  function scanObject(start: number, end: number): boolean {
    if (firstNames || memory.bytes[start] !== 0x7b || scan?.scan(start, end, scan.header) !== end)
      return false;
    scan.pickCells(scan.header, absent, memory.capacity);
    const { picks } = memory;
    for (let i = 0; i < width; i++) cells[i] = picks[i]!;
    return true;
  }

  function parseObject(start: number, end: number): boolean {
    if (scanObject(start, end)) return true;
    const { bytes } = memory;
    let at = skipJsonSpace(bytes, skipByteOrderMark(bytes, start, end), end);
    if (at === end) return false;
    for (let i = 0; i < width; i++) cells[i] = absent;
    at = skipJsonPunctuation(memory, at, end, 0x7b);
    for (let item = 0, field = -1; at >= end || bytes[at] !== 0x7d; item++) {
      at = readName(item, at, end);
      field = findField(field);
      at = skipJsonSpace(
        bytes,
        field < 0 ? skipJsonValue(memory, at, end, 1) : readCell(field, at, end),
        end,
      );
    }
    at = skipJsonSpace(bytes, at + 1, end);
    if (firstNames) checkNames(firstNames);
    return at === end || failJson(memory, at, end, "the end of the line");
  }

  function framePiece(start: number, end: number): number {
    const after = memory.bytes[start] === 0x7b && scan ? scan.scan(start, end, scan.header) : -1;
    const last = after < 0 ? frameJsonPiece(memory, start, end, format.state.place!) : after - 1;
    format.lines = last < end ? countLineEnds(memory, start, last) : 0;
    pieceEnd = last + 1;
    return last;
  }

  function list(start: number, end: number): number {
    if (firstNames || pieceEnd >= 0) return 0;
    const lines = memory.listChunk(start, end, 0x0a, 0x0a);
    const length = scan!.listRecords(start, lines, scan!.header, absent, memory.capacity, BATCH_CELLS);
    cells.set(memory.picks.subarray(0, length), width);
    return length;
  }

  const format: RecordFormat<JsonState> = {
    memory,
    cells,
    batch: scan && { width, list },
    state: { isOpen: false },
    lines: 1,
    open(start, end, isLast) {
      const isDocument = isJsonDocument(memory, start, end);
      if (isDocument)
        format.reset(Object.assign(format.state, { place: "outside", isSequential: true } as const));
      firstNames = [];
      return isDocument === undefined && !isLast ? undefined : start;
    },
    frame: (start, end) => (pieceEnd < 0 ? memory.find(start, end, 0x0a) : framePiece(start, end)),
    parse: (start, end) =>
      pieceEnd < 0
        ? parseObject(start, end)
        : passJsonPiece(format.state, memory.bytes[start]!) && parseObject(start, pieceEnd),
    faultAtEnd: (isInRecord) =>
      isInRecord || (format.state.place ?? "outside") !== "outside"
        ? `broken JSON: the file ends inside ${isInRecord ? "this value" : "its array"}`
        : undefined,
    reset(state = { isOpen: false }) {
      [format.state, format.lines, pieceEnd] = [state, 1, state.place ? 0 : -1];
      firstNames = undefined;
    },
  };
  return format;
}

/** The same, for a table in which each record must have every column. */
export function strictJsonFormat(
  memory: Memory,
  wanted: readonly string[],
  required: readonly string[],
): RecordFormat<JsonState> {
  const all = [...new Set([...wanted, ...required])];
  const requiredCells = required.map((name) => 2 * all.indexOf(name));
  const format = jsonFormat(memory, all, required, undefined, -2);
  const { parse, cells, batch } = format;
  const missingAt = (row: number): number => requiredCells.findIndex((cell) => cells[row + cell] === -2);
  format.parse = (start, end) =>
    parse(start, end) && (missingAt(0) < 0 || failRow(`the field \`${required[missingAt(0)]}\` is missing`));
  if (batch) {
    const { width, list } = batch;
    batch.list = (start, end) => {
      const length = list(start, end);
      for (let at = width; at < width + length; at += width + 2)
        if (missingAt(at + 2) >= 0) cells[at + 1] = 0;
      return length;
    };
  }
  return format;
}
