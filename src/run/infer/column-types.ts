// A column is known by a few examples, one for each way in which its values are spelled. Its type is the narrowest that holds those.
import { MISSING_VALUE, numberWithMark } from "../../../templates/bytes/input/spellings.js";
import {
  digitsOf,
  membersOf,
  parseJsonDocument,
  type JsonDocument,
  type JsonNode,
} from "../../../templates/text/json-document.js";
import { parseWithNaN } from "../../../templates/text/python-json.js";
import { parseDate, parseTimestamp } from "../../../templates/time/parse-time.js";
import * as sql from "../../ir/types.js";

/** A `code` is `007`. A `long` fits only a BIGINT, a `float` only a DOUBLE, and an `exact` number only a DECIMAL. */
const NUMBERS = ["code", "integer", "long", "fraction", "float", "exact"] as const;
type TimeKind = "date" | "timestamp" | "instant";
type Kind = (typeof NUMBERS)[number] | TimeKind | "missing" | "boolean" | "text" | "array" | "object";

type DecimalMark = "." | ",";

export interface Example {
  readonly kind: Kind;
  readonly text: string;
  /** A number as a declared column reads it. Undefined in JSON, whose syntax leaves no doubt. */
  readonly standard?: string;
}

export interface Seen {
  readonly examples: Map<string, Example>;
  /** By how many the numbers outnumber the other values, not counting repeats of an example. */
  lead: number;
  /** Whether a value had spaces around it, which its example lacks. */
  isPadded?: boolean;
  /** The elements of arrays, and the values of objects whatever their keys. */
  parts?: Seen;
  readonly fields: Map<string, Seen>;
}

/** An object with more different keys than this is a map, and a value nested deeper than this is text. */
const MOST_FIELDS = 100;
const DEEPEST = 8;
/** `2310009E13` is more likely a code. */
const NUMBER = /^[+-]?(?=\.?\d)(0|[1-9]\d*|)(\.\d*)?(e[+-]\d+|(?<=\.\d+|^-?\d)e\d+)?$/i;
const NOT_FINITE = /^-?(?:NaN|Infinity)$/;
/** With decimal commas, this would be a number. */
const IP_ADDRESS = /^\d+(?:\.[12]\d\d){3}$/;
const ISO_TIME = /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?Z?$/;
export const RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:?\d\d)$/;
const TIME_OFFSET = /^\d{4}-\d\d-\d\d[ T][\d:.]+ ?([+-]\d\d(?::?\d\d)?|Z)$/;

export const nothingSeen = (): Seen => ({ examples: new Map(), lead: 0, fields: new Map() });
export const offsetOf = (text: string): string => TIME_OFFSET.exec(text)?.[1] ?? "";
export const isNumber = (kind: Kind): boolean => NUMBERS.some((each) => each === kind);

function kindOf(text: string, number = text, hasInstants = true): Kind {
  const [, whole, point = "", exponent] = NUMBER.exec(number) ?? [];
  if (exponent ? Number.isFinite(Number(number)) : NOT_FINITE.test(text)) return "float";
  if (whole !== undefined && !exponent) {
    if (!point && whole.length > 18 && BigInt.asIntN(64, BigInt(number)) !== BigInt(number)) return "exact";
    const fitsDouble = whole.length + point.slice(1).length <= 15 || `${Number(number)}` === number;
    return point ? (fitsDouble ? "fraction" : "exact") : fitsDouble ? "integer" : "long";
  }
  if (/^[+-]?0\d+(?:\.\d+)?$/.test(text)) return "code";
  if (MISSING_VALUE.test(text)) return "missing";
  if (/^(?:true|false)$/i.test(text)) return "boolean";
  if (/^\d{4}-\d\d-\d\d$/.test(text) && parseDate(text) !== null) return "date";
  const time = hasInstants && RFC_3339.test(text) ? "instant" : ISO_TIME.test(text) ? "timestamp" : undefined;
  return time && parseTimestamp(text, 0) !== null ? time : "text";
}

/** Without a `mark` the text is from a log, whose numbers are plain, and whose times may have an offset. */
function exampleOf(text: string, mark?: DecimalMark): Example {
  const standard = mark && !IP_ADDRESS.test(text) ? numberWithMark(text, mark) : text;
  return { kind: kindOf(text, standard, !mark), text, standard };
}

/** What `typeOf` and the warnings go by: the lengths of a value's parts, its signs, and the zeros at the ends of its digits. */
function spellingOf({ kind, text, standard = text }: Example): string {
  if (kind === "missing") return text;
  if (kind === "text") return kind + offsetOf(text);
  if (!isNumber(kind)) return kind + (/\.\d+/.exec(text)?.[0].length ?? 0) + offsetOf(text);
  return `${kind} ${text.length} ${standard.indexOf(".")} ${text.replace(/[1-9](?:\d*[1-9])?/g, "1")}`;
}

function see(seen: Seen, example: Example): void {
  const [{ kind, text }, spelling] = [example, spellingOf(example)];
  const earlier = seen.examples.get(spelling);
  if (!earlier) seen.examples.set(spelling, example);
  if (isNumber(kind)) seen.lead++;
  else if (kind !== "missing" && earlier?.text !== text) seen.lead--;
}

/** A CSV file's decimal mark is not known yet, so its numbers may have either until `withMark`. */
export function seeText(seen: Seen, cell: string, isCsv = false): void {
  const text = cell.trim();
  if (text === "" || (seen.lead < -100 && seen.examples.has("text"))) return;
  seen.isPadded ||= text !== cell;
  let example = exampleOf(text);
  for (const mark of [".", ","] as const)
    if (isCsv && example.kind === "text") example = exampleOf(text, mark);
  see(seen, example);
}

export function withMark(seen: Seen, mark: DecimalMark): Seen {
  const examples = [...seen.examples].map(
    ([spelling, { text }]) => [spelling, exampleOf(text, mark)] as const,
  );
  return { ...seen, examples: new Map(examples) };
}

/** Python's NaN and Infinity stand for any DOUBLE. */
export function sampledJson(text: string): JsonDocument {
  return parseJsonDocument(text, false) ?? parseWithNaN(text, () => "1e0");
}

export function seeJson(seen: Seen, node: JsonNode, depth = 0): void {
  if (node === null) return;
  const bare = typeof node === "boolean" ? `${node}` : digitsOf(node)?.replace(/e(?=\d)/i, "e+");
  if (bare) return see(seen, { kind: kindOf(bare), text: bare });
  if (typeof node === "string" || depth > DEEPEST)
    return see(seen, { kind: "text", text: typeof node === "string" ? node : "" });
  see(seen, { kind: Array.isArray(node) ? "array" : "object", text: "" });
  if (Array.isArray(node))
    return node.forEach((item) => seeJson((seen.parts ??= nothingSeen()), item, depth + 1));
  for (const [name, item] of new Map(membersOf(node))) {
    if (!seen.fields.has(name) && (depth === 0 || seen.fields.size <= MOST_FIELDS))
      seen.fields.set(name, nothingSeen());
    if (seen.fields.has(name)) seeJson(seen.fields.get(name)!, item, depth + 1);
    if (depth > 0) seeJson((seen.parts ??= nothingSeen()), item, DEEPEST + 1);
  }
}

export function examplesOf({ examples }: Seen, isWanted: (kind: Kind) => boolean): Example[] {
  return [...examples.values()].filter(({ kind }) => isWanted(kind));
}

export function typeOf(seen: Seen): sql.SqlType {
  const { fields, parts = nothingSeen() } = seen;
  const values = examplesOf(seen, (kind) => kind !== "missing");
  const isOnly = (...kinds: Kind[]): boolean =>
    values.length > 0 && values.every(({ kind }) => kinds.includes(kind));
  const texts = values.map(({ text, standard }) => standard || text);
  const longest = (part: RegExp): number =>
    texts.reduce((most, text) => Math.max(most, part.exec(text)?.[0].length ?? 0), 0);
  const [whole, scale] = [longest(/(?<=^[+-]?)\d+/), longest(/(?<=\.)\d+/)];
  function shape(): sql.SqlType {
    if (isOnly("boolean")) return sql.BOOLEAN;
    // `+49` is a code too, unless another number has a minus.
    if (isOnly("integer", "long")) return longest(/^\+/) > longest(/^-/) ? sql.STRING : sql.BIGINT;
    if (isOnly("integer", "fraction", "float")) return sql.DOUBLE;
    if (isOnly("integer", "long", "fraction", "exact") && whole + scale <= sql.MAX_PRECISION)
      return sql.decimal(sql.MAX_PRECISION, scale);
    if (isOnly("date")) return { kind: "date", nullable: true };
    const precision = Math.max(3, 3 * Math.ceil(scale / 3));
    if (isOnly("date", "timestamp") || isOnly("instant"))
      return { kind: "timestamp", precision, zoned: isOnly("instant"), nullable: true };
    if (isOnly("array")) return sql.arrayOf(typeOf(parts));
    if (!isOnly("object")) return sql.STRING;
    return fields.size === 0 || fields.size > MOST_FIELDS
      ? sql.mapOf(sql.nullable(sql.STRING), typeOf(parts))
      : sql.rowOf([...fields].map(([name, field]) => ({ name, type: typeOf(field) })));
  }
  return sql.nullable(shape());
}

/** Whether a column has its type only once spaces, digit groups or words such as `n/a` are dropped. */
export function isCleaned(seen: Seen, usualMark: DecimalMark): boolean {
  const isChanged = ({ kind, text, standard }: Example): boolean =>
    kind === "missing" ||
    NOT_FINITE.test(text) ||
    (isNumber(kind) && text.replace(usualMark, ".") !== standard);
  return typeOf(seen).kind !== "string" && (seen.isPadded || [...seen.examples.values()].some(isChanged));
}

/** The mark that makes numbers of more columns, if it matters. Where both do of the same ones, `prefersComma` decides. */
export function decimalMarkOf(columns: readonly Seen[], prefersComma: boolean): DecimalMark | undefined {
  const numbers = columns.flatMap((column) => examplesOf(column, isNumber));
  if (!numbers.some(({ text }) => /,\d+$|\..*\./.test(text))) return undefined;
  const numeric = (mark: DecimalMark): Seen[] =>
    columns.filter((column) => sql.isNumeric(typeOf(withMark(column, mark))));
  const [points, commas] = [numeric("."), numeric(",")];
  const isTie = points.every((column) => commas.includes(column));
  return commas.length > points.length || (isTie && prefersComma) ? "," : ".";
}
