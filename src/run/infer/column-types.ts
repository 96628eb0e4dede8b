import { MISSING_VALUE, withDecimalMark } from "../../../templates/bytes/input/spellings.js";
import { showValue } from "../../../templates/row-error.js";
import {
  digitsOf,
  membersOf,
  parseJsonDocument,
  type JsonDocument,
  type JsonNode,
} from "../../../templates/text/json-document.js";
import { parseWithNaN } from "../../../templates/text/python-json.js";
import { parseDate, parseTimestamp } from "../../../templates/time/parse-time.js";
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

/** A `long` fits only a BIGINT, and an `exact` number only a DECIMAL. */
type NumberKind = "integer" | "long" | "fraction" | "exact";
type Kind = NumberKind | "text" | "boolean" | "date" | "timestamp" | "instant" | "array" | "object";
export type DecimalMark = "." | ",";

/** A guess that may be wrong, and what would settle it. */
export interface Doubt {
  readonly message: string;
  readonly hint: string;
  /** A column, or the `names` of all. A query that uses one of those has shown that they are right. */
  readonly concerns: "all" | "names" | { readonly column: string };
}

/** Spellings that tell what a number stands for. */
const SIGNS = {
  /** More likely a code than a number: `007` or `+49`. */
  code: /^(?:\+|-?0)\d+$/,
  negative: /^[-\u2212]/,
  /** It loses a zero as a number, and may be a version: `1.10`. */
  trimmed: /\.\d+0$/,
  /** Hardly a version or a list: `2.05`, `0.25`, `-1.5` or `1,234.5`. But `22.04` may be a year and a month. */
  quantity: /(?<!^\d\d|^\d{4})\.0\d$|\.00$|,0\d$|^0[.,]\d\d|^-\d+[.,]|\d\D\d{3}[.,]\d\d?$/,
};

/** What the values of a column have been like so far. */
export interface Seen {
  readonly kinds: Set<Kind>;
  /** The most digits before and after the point. The second also counts those of a time. */
  whole: number;
  scale: number;
  /** The elements of arrays, and the values of objects whatever their keys. */
  parts?: Seen;
  readonly fields: Map<string, Seen>;
  /** The first number with each sign, the first that is `respelled`, like `22,80`, and the first `word`, which is no number. */
  readonly first: Partial<Record<keyof typeof SIGNS | "respelled" | "word", string>>;
  /** By how many the numbers outnumber the words, not counting repeats of the first. */
  lead: number;
  /** The lengths of numbers, and those of their fractions. */
  readonly lengths: Set<number>;
  readonly scales: Set<number>;
  /** Words such as `n/a`. */
  readonly missing: Set<string>;
}

/** An object with more different keys than this is a map, and a value nested deeper than this is text. */
const MOST_FIELDS = 100;
const DEEPEST = 8;
/** Codes of this length and more are phone numbers and the like, which nobody compares. */
const LONG_CODE = 7;
const LOCAL_DATE =
  /^(?:\d\d?([/.-])\d\d?\1|\d\d?[ -][a-z]{3,9}[ -]|[a-z]{3,9} \d\d?, )(?:19|20)\d\d\b|^\d{4}\/\d\d?\/\d/i;
const AMOUNT = /^-?\p{Sc} ?-?\d[\d.,]*$|^-?\d[\d.,]*\s?[%\p{Sc}]$/u;
export const RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.(\d{1,9}))?(?:Z|[+-]\d\d:?\d\d)$/;
const ISO_TIME = /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.(\d{1,6}))?)?Z?$/;

export function nothingSeen(): Seen {
  const spellings = { first: {}, lead: 0, lengths: new Set<number>(), scales: new Set<number>() };
  return { kinds: new Set(), whole: 0, scale: 0, fields: new Map(), missing: new Set(), ...spellings };
}

/** Takes a number in its standard spelling. `2310009E13` is more likely a code. */
function numberKind(seen: Seen, text: string): NumberKind | undefined {
  const [, whole, point, fraction = "", exponent] =
    /^[+-]?(?=\.?\d)(0|[1-9]\d*|)(\.(\d*))?(e[+-]\d+|(?<=\.\d+|^-?\d)e\d+)?$/i.exec(text) ?? [];
  if (whole === undefined && !/^-?(?:NaN|Infinity)$/.test(text)) return undefined;
  seen.whole = Math.max(seen.whole, exponent ? Infinity : (whole?.length ?? Infinity));
  seen.scale = Math.max(seen.scale, fraction.length);
  if (point) seen.scales.add(fraction.length);
  if (whole === undefined || exponent) return exponent && !Number.isFinite(+text) ? "exact" : "fraction";
  const fitsDouble = whole.length + fraction.length <= 15 || `${Number(text)}` === text;
  if (point) return fitsDouble ? "fraction" : "exact";
  if (whole.length > 18 && BigInt.asIntN(64, BigInt(text)) !== BigInt(text)) return "exact";
  return fitsDouble ? "integer" : "long";
}

function otherKind(seen: Seen, text: string, hasInstants: boolean): Kind {
  if (/^(?:true|false)$/i.test(text)) return "boolean";
  if (/^\d{4}-\d\d-\d\d$/.test(text) && parseDate(text) !== null) return "date";
  const instant = hasInstants ? RFC_3339.exec(text) : null;
  const time = instant ?? ISO_TIME.exec(text);
  seen.scale = Math.max(seen.scale, time?.[1]?.length ?? 0);
  return !time || parseTimestamp(text, 0) === null ? "text" : instant ? "instant" : "timestamp";
}

function see(seen: Seen, kind: Kind, word?: string): void {
  seen.kinds.add(kind);
  if (word === undefined) seen.lead++;
  else if (word !== seen.first.word) [seen.lead, seen.first.word] = [seen.lead - 1, seen.first.word ?? word];
}

/**
 * Takes a cell, in the spellings that a declared column reads. Without a `mark` it is a field of a log, which has plain
 * numbers and RFC 3339 times. Where `mayBeGrouped`, `1.234` could as well be 1234.
 */
export function seeText(seen: Seen, cell: string, mark?: DecimalMark, mayBeGrouped = false): void {
  const [text, { first }] = [cell.trim(), seen];
  if (text === "" || text === first.word || (seen.lead < -100 && seen.kinds.has("text"))) return;
  if (text !== "NaN" && MISSING_VALUE.test(text)) return void seen.missing.add(text);
  const standard = !mark || /^\d+$|^-?[NI]/.test(text) ? text : (withDecimalMark(text, mark) ?? "");
  const kind = numberKind(seen, standard);
  if (!kind && !/^[+-]?\d+(?:[.,]\d+)?$/.test(text)) return see(seen, otherKind(seen, text, !mark), text);
  see(seen, kind ?? "text");
  seen.lengths.add(Math.min(text.length, LONG_CODE));
  if (!kind && /[.,]/.test(text)) first.word ??= text;
  if (/^[1-9]\d*$/.test(text)) return;
  for (const sign of Object.keys(SIGNS) as (keyof typeof SIGNS)[])
    if (!first[sign] && SIGNS[sign].test(text)) first[sign] = text;
  if (standard !== text || (mayBeGrouped && /^[1-9]\d{0,2}\.\d{3}$/.test(text)))
    first.respelled ??= `${text} as ${Number(standard)}`;
}

/** What may be wrong with the type that a column gets, or one of its fields at `path`. */
export function doubtsAbout(column: string, seen: Seen, path = `\`${column}\``): Doubt[] {
  const { kind } = typeOf(seen);
  if (kind === "row")
    return [...seen.fields].flatMap(([name, field]) => doubtsAbout(column, field, `${path}.\`${name}\``));
  const { code, quantity, trimmed, respelled } = seen.first;
  const doubts: Doubt[] = [];
  const doubt = (message: string, hint: string): unknown =>
    doubts.push({ message: `${path} ${message}`, hint, concerns: { column } });
  if (kind === "string") {
    // Digits of one length compare as their numbers do.
    const word = seen.first.word ?? (seen.lengths.size > 1 ? code : undefined);
    if (word === undefined) return [];
    const [shown, outcome] = [showValue(word), "is text and compares as text"];
    if (LOCAL_DATE.test(word))
      doubt(`has dates such as ${shown}, but ${outcome}`, "declare the column as DATE or TIMESTAMP");
    else if (AMOUNT.test(word))
      doubt(`has amounts such as ${shown}, but ${outcome}`, "REPLACE the unit, and CAST the rest");
    else if (seen.lead >= 0)
      doubt(
        `has numbers, but also ${shown}, so it ${outcome}`,
        `TRY_CAST(${path} AS DOUBLE) gives the numbers`,
      );
    return doubts;
  }
  const missing = [...seen.missing].map(showValue).join(" or ");
  if (missing) doubt(`is NULL where it has ${missing}`, "to keep that as text, declare the column as STRING");
  // Prices keep their zeros to have fractions of one length.
  const losesZero = trimmed && !(quantity && seen.scales.size === 1);
  const changed = (!quantity && respelled) || (losesZero && !respelled && `${trimmed} as ${Number(trimmed)}`);
  const option = respelled ? ", or set 'csv.decimal-separator'" : "";
  if (changed)
    doubt(`is read as numbers: ${changed}`, `if that is wrong, declare the column as STRING${option}`);
  return doubts;
}

/** Python's NaN and Infinity stand for any DOUBLE. */
export function sampledJson(text: string): JsonDocument {
  return parseJsonDocument(text, false) ?? parseWithNaN(text, () => "1e0");
}

export function seeJson(seen: Seen, node: JsonNode, depth = 0): void {
  if (node === null) return;
  if (typeof node === "boolean") return see(seen, "boolean", `${node}`);
  const digits = digitsOf(node);
  if (digits !== undefined) return see(seen, numberKind(seen, digits.replace(/e(?=\d)/i, "e+")) ?? "text");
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
export function typeOf({ kinds, first, whole, scale, fields, parts = nothingSeen() }: Seen): SqlType {
  const isOnly = (...some: Kind[]): boolean =>
    kinds.size > 0 && [...kinds].every((kind) => some.includes(kind));
  const precision = Math.max(3, 3 * Math.ceil(scale / 3));
  function shape(): SqlType {
    if (isOnly("boolean")) return BOOLEAN;
    if (isOnly("integer", "long")) return first.code && !first.negative ? STRING : BIGINT;
    if (isOnly("integer", "fraction")) return DOUBLE;
    if (isOnly("integer", "long", "fraction", "exact"))
      return whole + scale <= MAX_PRECISION ? decimal(MAX_PRECISION, scale) : STRING;
    if (isOnly("date")) return { kind: "date", nullable: true };
    if (isOnly("date", "timestamp") || isOnly("instant"))
      return { kind: "timestamp", precision, zoned: kinds.has("instant"), nullable: true };
    if (isOnly("array")) return arrayOf(typeOf(parts));
    if (!isOnly("object")) return STRING;
    return fields.size === 0 || fields.size > MOST_FIELDS
      ? mapOf(nullable(STRING), typeOf(parts))
      : rowOf([...fields].map(([name, field]) => ({ name, type: typeOf(field) })));
  }
  return nullable(shape());
}
