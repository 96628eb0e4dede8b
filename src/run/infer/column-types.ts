import { digitsOf, membersOf, type JsonNode } from "../../../templates/text/json-document.js";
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

type Kind = "text" | "boolean" | "integer" | "fraction" | "comma" | "date" | "timestamp" | "array" | "object";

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
}

/** An object with more different keys than this is a map, and a value nested deeper than this is text. */
const MOST_FIELDS = 100;
const DEEPEST = 8;

export function nothingSeen(): Seen {
  return { kinds: new Set(), whole: 0, scale: 0, fitsLong: true, fitsDouble: true, fields: new Map() };
}

/** A text counts as a number only if nothing is lost by that: `007` and `+49` stay text. */
function kindOf(seen: Seen, text: string): Kind {
  const [, whole, mark, fraction = "", exponent] =
    /^-?(0|[1-9]\d*)(?:([.,])(\d+))?([eE][+-]\d+|(?<=\.\d+)[eE]\d+)?$/.exec(text) ?? [];
  if (whole !== undefined) {
    const value = Number(text.replace(",", "."));
    seen.whole = exponent ? Infinity : Math.max(seen.whole, whole.length);
    seen.scale = Math.max(seen.scale, fraction.length);
    seen.fitsDouble &&=
      Number.isFinite(value) &&
      (whole.length + fraction.length <= 15 || exponent !== undefined || `${value}` === text);
    if (mark || exponent) return mark === "," ? "comma" : "fraction";
    seen.fitsLong &&= whole.length < 19 || BigInt.asIntN(64, BigInt(text)) === BigInt(text);
    return "integer";
  }
  if (/^(?:true|false)$/i.test(text)) return "boolean";
  const time = /^\d{4}-\d\d-\d\d([ T]\d\d:\d\d(?::\d\d(?:\.(\d{1,6}))?)?Z?)?$/.exec(text);
  seen.scale = Math.max(seen.scale, time?.[2]?.length ?? 0);
  return !time
    ? "text"
    : time[1]
      ? parseTimestamp(text, 0) !== null
        ? "timestamp"
        : "text"
      : parseDate(text) !== null
        ? "date"
        : "text";
}

export function seeText(seen: Seen, text: string): void {
  if (text !== "" && !seen.kinds.has("text")) seen.kinds.add(kindOf(seen, text));
}

export function seeJson(seen: Seen, node: JsonNode, depth = 0): void {
  if (node === null) return;
  const bare = typeof node === "boolean" ? `${node}` : digitsOf(node);
  if (bare !== undefined) return seeText(seen, bare.replace(/e(?=\d)/i, "e+"));
  if (typeof node === "string" || depth > DEEPEST) return void seen.kinds.add("text");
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

/** The narrowest type that holds all that was seen. `mark` is the decimal mark of the file. */
export function typeOf(seen: Seen, mark: "." | "," = "."): SqlType {
  const isOnly = (...kinds: Kind[]): boolean =>
    seen.kinds.size > 0 && [...seen.kinds].every((kind) => kinds.includes(kind));
  const exact = seen.whole + seen.scale <= MAX_PRECISION ? decimal(MAX_PRECISION, seen.scale) : STRING;
  const parts = (): SqlType => typeOf(seen.parts ?? nothingSeen());
  function shape(): SqlType {
    if (isOnly("boolean")) return BOOLEAN;
    if (isOnly("integer")) return seen.fitsLong ? BIGINT : exact;
    if (isOnly("integer", mark === "." ? "fraction" : "comma")) return seen.fitsDouble ? DOUBLE : exact;
    if (isOnly("date")) return { kind: "date", nullable: true };
    if (isOnly("date", "timestamp"))
      return { kind: "timestamp", precision: seen.scale > 3 ? 6 : 3, zoned: false, nullable: true };
    if (isOnly("array")) return arrayOf(parts());
    if (!isOnly("object")) return STRING;
    return seen.fields.size === 0 || seen.fields.size > MOST_FIELDS
      ? mapOf(nullable(STRING), parts())
      : rowOf([...seen.fields].map(([name, field]) => ({ name, type: typeOf(field) })));
  }
  return nullable(shape());
}
