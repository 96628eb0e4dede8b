import { MISSING_VALUE, withDecimalMark } from "../../../templates/bytes/spellings.js";
import { showValue } from "../../../templates/row-error.js";
import {
  digitsOf,
  membersOf,
  parseJsonDocument,
  type JsonDocument,
  type JsonNode,
} from "../../../templates/text/json-document.js";
import { parseWithNaN } from "../../../templates/text/python-json.js";
import { parseDate, parseTimestamp } from "../../../templates/values/temporal.js";
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  mapOf,
  MAX_PRECISION,
  nullable,
  rowOf,
  STRING,
  type SqlType,
} from "../../ir/types.js";

type Kind =
  "text" | "boolean" | "integer" | "fraction" | "date" | "timestamp" | "instant" | "array" | "object";
export type DecimalMark = "." | ",";

/** A guess that may be wrong, and what would settle it. */
export interface Doubt {
  readonly message: string;
  readonly hint: string;
  /** A column, or the `names` of all. A query that uses one of those has shown that they are right. */
  readonly concerns: "all" | "names" | { readonly column: string };
}

/** What the values of a column have been like so far. */
export interface Seen {
  readonly kinds: Set<Kind>;
  /** The most digits before and after the point. The second also counts those of a time. */
  whole: number;
  scale: number;
  fitsLong: boolean;
  fitsDouble: boolean;
  /** The elements of arrays, and the values of objects whatever their keys. */
  parts?: Seen;
  readonly fields: Map<string, Seen>;
  /** The first text that is no number, and by how many the numbers outnumber such texts, not counting its repeats. */
  word?: string;
  lead: number;
  /** The first text that is more likely a code than the number it looks like: `007` or `+49`. */
  code?: string;
  hasMinus: boolean;
  /** The lengths of numbers and codes, and those of fractions. */
  readonly lengths: Set<number>;
  readonly scales: Set<number>;
  /** Words such as `n/a`. */
  readonly missing: Set<string>;
  /** The first numbers that lose a zero, like `1.10`, and that are spelled otherwise, like `22,80`, as "1.10 as 1.1". */
  trimmed?: string;
  respelled?: string;
  /** Whether a number such as `2.05` or `-1.5` is hardly a version or a list. */
  isQuantity: boolean;
}

/** An object with more different keys than this is a map, and a value nested deeper than this is text. */
const MOST_FIELDS = 100;
const DEEPEST = 8;
/** Codes of this length and more are phone numbers and the like, which nobody compares. */
const LONG_CODE = 7;
const LOCAL_DATE =
  /^(?:\d\d?([/.-])\d\d?\1|\d\d?[ -][a-z]{3,9}[ -]|[a-z]{3,9} \d\d?, )(?:19|20)\d\d\b|^\d{4}\/\d\d?\/\d/i;
export const RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.(\d{1,9}))?(?:Z|[+-]\d\d:?\d\d)$/;

export function nothingSeen(): Seen {
  const digits = { whole: 0, scale: 0, fitsLong: true, fitsDouble: true };
  const spellings = { lead: 0, hasMinus: false, isQuantity: false, missing: new Set<string>() };
  return {
    ...digits,
    ...spellings,
    kinds: new Set(),
    fields: new Map(),
    lengths: new Set(),
    scales: new Set(),
  };
}

/** Takes a number in its standard spelling. `2310009E13` is more likely a code. */
function numberKind(seen: Seen, text: string): Kind | undefined {
  if (/^-?(?:NaN|Infinity)$/.test(text)) return ((seen.whole = Infinity), "fraction");
  const [, whole, point, fraction = "", exponent] =
    /^[+-]?(?=\.?\d)(0|[1-9]\d*|)(\.(\d*))?(e[+-]\d+|(?<=\.\d+|^-?\d)e\d+)?$/i.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const value = Number(text);
  seen.whole = exponent ? Infinity : Math.max(seen.whole, whole.length);
  seen.scale = Math.max(seen.scale, fraction.length);
  seen.fitsDouble &&=
    Number.isFinite(value) &&
    (whole.length + fraction.length <= 15 || exponent !== undefined || `${value}` === text);
  if (point) seen.scales.add(fraction.length);
  if (point || exponent) return "fraction";
  seen.fitsLong &&= whole.length < 19 || BigInt.asIntN(64, BigInt(text)) === BigInt(text);
  return "integer";
}

function otherKind(seen: Seen, text: string): Kind {
  if (/^(?:true|false)$/i.test(text)) return "boolean";
  const time = /^\d{4}-\d\d-\d\d([ T]\d\d:\d\d(?::\d\d(?:\.(\d{1,6}))?)?Z?)?$/.exec(text);
  seen.scale = Math.max(seen.scale, time?.[2]?.length ?? 0);
  if (time?.[1]) return parseTimestamp(text, 0) === null ? "text" : "timestamp";
  return time && parseDate(text) !== null ? "date" : "text";
}

function see(seen: Seen, kind: Kind, text: string): void {
  seen.kinds.add(kind);
  if (kind === "integer" || kind === "fraction") seen.lead++;
  else if (text !== seen.word) [seen.lead, seen.word] = [seen.lead - 1, seen.word ?? text];
}

/**
 * Takes a cell, in the spellings that a declared column reads. Without a `mark` it is a field of a log, which has plain
 * numbers and RFC 3339 times. Where `mayBeGrouped`, `1.234` could as well be 1234.
 */
export function seeText(seen: Seen, cell: string, mark?: DecimalMark, mayBeGrouped = false): void {
  const text = cell.trim();
  if (text === "" || text === seen.word || (seen.lead < -100 && seen.kinds.has("text"))) return;
  if (text !== "NaN" && MISSING_VALUE.test(text)) return void seen.missing.add(text);
  const instant = mark ? null : RFC_3339.exec(text);
  if (instant && parseTimestamp(text, 0) !== null) {
    seen.scale = Math.max(seen.scale, instant[1]?.length ?? 0);
    return see(seen, "instant", text);
  }
  const standard = !mark || /^\d+$|^-?[NI]/.test(text) ? text : (withDecimalMark(text, mark) ?? "");
  const kind = numberKind(seen, standard);
  const isLookalike = kind ? kind === "integer" && text[0] === "+" : /^[+-]?\d+(?:[.,]\d+)?$/.test(text);
  if (!kind && !isLookalike) return see(seen, otherKind(seen, text), text);
  seen.kinds.add(kind ?? "text");
  seen.lead++;
  seen.lengths.add(Math.min(text.length, LONG_CODE));
  if (isLookalike) seen[/[.,]/.test(text) ? "word" : "code"] ??= text;
  if (!kind || /^\d+$/.test(text)) return;
  seen.hasMinus ||= standard[0] === "-";
  seen.isQuantity ||= /\.0\d$|^0\.\d\d|^-\d+\./.test(standard) || /\d\D\d{3}[.,]\d\d?$/.test(text);
  if (/\.\d+0$/.test(text) && standard === text) seen.trimmed ??= `${text} as ${Number(text)}`;
  if (standard !== text || (mayBeGrouped && /^[1-9]\d{0,2}\.\d{3}$/.test(text)))
    seen.respelled ??= `${text} as ${Number(standard)}`;
}

export function isValue(cell: string): boolean {
  const text = cell.trim();
  return (
    /^[+\u2212-]?\.?\d[\d.,' \xa0\u202f]*(?:e[+-]?\d+)?$/i.test(text) ||
    /^\d{4}-\d\d-\d\d(?:[ T]\d\d:|$)|^(?:true|false)$/i.test(text)
  );
}

/** What may be wrong with the type that a column gets, or one of its fields at `path`. */
export function doubtsAbout(column: string, seen: Seen, path = `\`${column}\``): Doubt[] {
  const { kind } = typeOf(seen);
  if (kind === "row")
    return [...seen.fields].flatMap(([name, field]) => doubtsAbout(column, field, `${path}.\`${name}\``));
  const isText = kind === "string";
  // Digits of one length compare as their numbers do, and prices keep their zeros to have fractions of one length.
  const word = seen.word ?? (seen.lengths.size > 1 ? seen.code : undefined);
  const changed =
    (seen.isQuantity ? undefined : seen.respelled) ??
    (seen.isQuantity && seen.scales.size === 1 ? undefined : seen.trimmed);
  const doubts: [applies: unknown, message: string, hint: string][] = [
    [
      isText && word !== undefined && seen.lead >= 0,
      `has numbers, but also ${showValue(word ?? "")}, so it is text and compares as text`,
      `TRY_CAST(${path} AS DOUBLE) gives the numbers`,
    ],
    [
      isText && LOCAL_DATE.test(word ?? ""),
      `has dates such as ${showValue(word ?? "")}, but is text and compares as text`,
      "declare the column as DATE or TIMESTAMP",
    ],
    [
      !isText && seen.missing.size > 0,
      `is NULL where it has ${[...seen.missing].map(showValue).join(" or ")}`,
      "to keep that as text, declare the column as STRING",
    ],
    [
      !isText && changed,
      `is read as numbers: ${changed}`,
      `if that is wrong, declare the column as STRING${/\d,\d|\.\d{3} as/.test(changed ?? "") ? ", or set 'csv.decimal-separator'" : ""}`,
    ],
  ];
  return doubts
    .filter(([applies]) => applies)
    .map(([, message, hint]) => ({ message: `${path} ${message}`, hint, concerns: { column } }));
}

/** Python's NaN and Infinity stand for any DOUBLE. */
export function sampledJson(text: string): JsonDocument {
  return parseJsonDocument(text, false) ?? parseWithNaN(text, () => "1e0");
}

export function seeJson(seen: Seen, node: JsonNode, depth = 0): void {
  if (node === null) return;
  const bare = typeof node === "boolean" ? `${node}` : digitsOf(node);
  if (bare !== undefined)
    return see(seen, numberKind(seen, bare.replace(/e(?=\d)/i, "e+")) ?? "boolean", bare);
  if (typeof node === "string" || depth > DEEPEST)
    return see(seen, "text", typeof node === "string" ? node : "");
  seen.kinds.add(Array.isArray(node) ? "array" : "object");
  if (Array.isArray(node))
    return node.forEach((item) => seeJson((seen.parts ??= nothingSeen()), item, depth + 1));
  for (const [name, item] of new Map(membersOf(node))) {
    if (!seen.fields.has(name) && (depth === 0 || seen.fields.size <= MOST_FIELDS))
      seen.fields.set(name, nothingSeen());
    if (seen.fields.has(name)) seeJson(seen.fields.get(name)!, item, depth + 1);
    if (depth > 0) seeJson((seen.parts ??= nothingSeen()), item, DEEPEST + 1);
  }
}

/** The narrowest type that holds all that was seen. */
export function typeOf(seen: Seen): SqlType {
  const isOnly = (...kinds: Kind[]): boolean =>
    seen.kinds.size > 0 && [...seen.kinds].every((kind) => kinds.includes(kind));
  const exact = seen.whole + seen.scale <= MAX_PRECISION ? decimal(MAX_PRECISION, seen.scale) : STRING;
  const parts = (): SqlType => typeOf(seen.parts ?? nothingSeen());
  function shape(): SqlType {
    if (isOnly("boolean")) return BOOLEAN;
    if (isOnly("integer") && seen.code && !seen.hasMinus) return STRING;
    if (isOnly("integer")) return seen.fitsLong ? BIGINT : exact;
    if (isOnly("integer", "fraction")) return seen.fitsDouble ? DOUBLE : exact;
    if (isOnly("date")) return { kind: "date", nullable: true };
    if (isOnly("date", "timestamp"))
      return { kind: "timestamp", precision: seen.scale > 3 ? 6 : 3, zoned: false, nullable: true };
    if (isOnly("instant"))
      return {
        kind: "timestamp",
        precision: Math.max(3, 3 * Math.ceil(seen.scale / 3)),
        zoned: true,
        nullable: true,
      };
    if (isOnly("array")) return arrayOf(parts());
    if (!isOnly("object")) return STRING;
    return seen.fields.size === 0 || seen.fields.size > MOST_FIELDS
      ? mapOf(nullable(STRING), parts())
      : rowOf([...seen.fields].map(([name, field]) => ({ name, type: typeOf(field) })));
  }
  return nullable(shape());
}
