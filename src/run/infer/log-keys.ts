// The fields of a log: the keys of its pairs, the members of its JSON objects, or those of an access log.
import { rawFormat } from "../../../templates/bytes/input/raw-format.js";
import { createMemory } from "../../../templates/bytes/memory.js";
import { showValue } from "../../../templates/row-error.js";
import { membersOf, printJsonNode } from "../../../templates/text/json-document.js";
import { parseQuotedPairs } from "../../../templates/text/parse-kv.js";
import { ACCESS_LOG } from "../../analyze/tables/log-format.js";
import { BIGINT, INT, isNested, nullable, rowOf, STRING, type Field, type SqlType } from "../../ir/types.js";
import { nothingSeen, RFC_3339, sampledJson, seeJson, seeText, type Seen } from "./column-types.js";
import type { Doubt } from "./doubts.js";
import { tableOf, type InferredTable } from "./infer-table.js";
import { headOf, scan, type OpenParts } from "./scan.js";

export interface LogKey extends Field {
  /** The share of the lines that have it. */
  readonly share: number;
  readonly example: string;
}

export interface InferredLog extends InferredTable {
  readonly columns: readonly LogKey[];
  /** Whether each line that isn't blank has the format. */
  readonly isUniform: boolean;
}

interface Syntax {
  readonly options: Readonly<Record<string, string>> & { readonly format: string };
  readonly doubts?: readonly Doubt[];
  /** Each field's name and text, and how it is seen where not as that text. */
  fieldsOf(line: string): [name: string, text: string, see?: (seen: Seen) => void][];
}

const SAMPLE_LINES = 200;
/** Text that merely looks like pairs has no end of keys. */
const MOST_KEYS = 1000;
const PAIR_DELIMITERS = [" ", ";", ",", "\t", "|", "&", "\x01", ", ", "; "];
const QUOTED_VALUE = /(?<==)"[^"\\]*(?:\\.[^"\\]*)*"/g;
/** Pairs that start inside a value, as in `url=/a?x=1&y=2` or `tags=x=1,y=2`, up to their last key. */
const INNER_PAIRS = /(?<=[=?])[\w.-]+=[^\s=;,|&]+([;,|&])(?:[\w.-]+=[^\s=;,|&]*\1)*[\w.-]+=/g;
const ANOTHER_PAIR = /^[^=]*[ ;,|\t][\w.-]+=/;
const ACCESS_TYPES: Readonly<Record<string, SqlType>> = {
  time: { kind: "timestamp", precision: 0, zoned: true, nullable: true },
  status: nullable(INT),
  bytes: nullable(BIGINT),
};

function pairSyntax(pairs: string, separator: string): Syntax {
  const key = separator === "=" ? /^[\p{L}\d_@][\p{L}\d_.@/-]*$/u : /^[\p{L}_][\p{L}\d_.-]*$/u;
  const spelled = pairs.replace("\t", "\\t").replace("\x01", "\\u0001");
  return {
    options:
      pairs === " " && separator === "="
        ? { format: "logfmt" }
        : { format: "keyvalue", "keyvalue.pair-delimiter": spelled, "keyvalue.separator": separator },
    fieldsOf: (line) => [...parseQuotedPairs(line, pairs, separator, '"')].filter(([name]) => key.test(name)),
  };
}

const JSON_LOG: Syntax = {
  options: { format: "json-log" },
  fieldsOf: (line) =>
    (membersOf(sampledJson(line)?.root) ?? []).map(([name, node]) => [
      name,
      typeof node === "string" ? node : printJsonNode(node, false),
      (seen) =>
        typeof node === "string" && RFC_3339.test(node) ? seeText(seen, node) : seeJson(seen, node, 1),
    ]),
};

const ACCESS_PATTERN = new RegExp(ACCESS_LOG);
const ACCESS: Syntax = {
  options: { format: "access-log" },
  fieldsOf: (line) =>
    Object.entries<string | undefined>(ACCESS_PATTERN.exec(line)?.groups ?? {}).map(([name, text = "-"]) => [
      name,
      text,
    ]),
};

/** The keys whose values another delimiter would cut into more pairs. */
function mergedPairs({ fieldsOf }: Syntax, lines: readonly string[]): Doubt[] {
  const merged = new Map(
    lines.flatMap(fieldsOf).flatMap(([key, text]) => (ANOTHER_PAIR.test(text) ? [[key, text]] : [])),
  );
  return [...merged].map(([column, text]) => ({
    message: `\`${column}\` has values such as ${showValue(text)}, which may be several pairs`,
    hint: "if they are, declare the table with another 'keyvalue.pair-delimiter'",
    concerns: { column },
  }));
}

/** JSON or an access log if most lines are that. Otherwise the delimiters that give the most pairs, outer ones first. */
function syntaxOf(lines: readonly string[]): Syntax | undefined {
  const whole = [JSON_LOG, ACCESS].find(
    ({ fieldsOf }) => 2 * lines.filter((line) => fieldsOf(line).length > 0).length > lines.length,
  );
  if (whole) return whole;
  const outerLines = lines.map((line) => line.replace(QUOTED_VALUE, "...").replace(INNER_PAIRS, "..."));
  const scored = ["=", ":"].flatMap((separator) =>
    PAIR_DELIMITERS.map((pairs) => {
      const syntax = pairSyntax(pairs, separator);
      // A value that ends in a delimiter was cut at the wrong one. Prose and URLs have colons too.
      const count = (line: string): number =>
        syntax.fieldsOf(line).filter(([, text]) => !/^(?:\/\/|$)|[,;]$/.test(text)).length;
      const least = separator === ":" ? 2 : 1;
      const total = (some: readonly string[]): number =>
        some.map(count).reduce((sum, found) => sum + (found < least ? 0 : found), 0);
      return { syntax, outer: total(outerLines), all: total(lines) };
    }),
  );
  const [best] = scored.filter(({ all }) => all > 0).sort((a, b) => b.outer - a.outer || b.all - a.all);
  return best && { ...best.syntax, doubts: mergedPairs(best.syntax, outerLines) };
}

/** A JSON log has arrays and maps as their text. Spark's times end at microseconds. */
function fitted(type: SqlType, isSpark: boolean): SqlType {
  if (type.kind === "timestamp" && isSpark) return { ...type, precision: 6 };
  if (type.kind === "row")
    return nullable(rowOf(type.fields.map((field) => ({ ...field, type: fitted(field.type, isSpark) }))));
  return isNested(type) ? nullable(STRING) : type;
}

export async function isBlank(open: OpenParts): Promise<boolean> {
  return (await headOf(open())).trim() === "";
}

/** The fields in the first `limit` bytes of a log, or undefined if it has none. */
export async function inferLog(
  open: OpenParts,
  limit: number,
  isSpark: boolean,
): Promise<InferredLog | undefined> {
  const head = await headOf(open());
  const syntax = syntaxOf(head.split(/[\r\n]+/, SAMPLE_LINES).filter((line) => line.trim() !== ""));
  if (!syntax) return undefined;
  const keys = new Map<string, { seen: Seen; count: number; example: string }>();
  let [lines, isUniform] = [0, true];
  function seeLine(cell: (position: number) => string): void {
    const line = cell(0);
    if (line === "") return;
    const fields = syntax!.fieldsOf(line);
    lines++;
    isUniform &&= fields.length > 0;
    for (const [name, text, see] of fields) {
      if (!keys.has(name) && keys.size < MOST_KEYS)
        keys.set(name, { seen: nothingSeen(), count: 0, example: "" });
      const key = keys.get(name);
      if (!key || (syntax === ACCESS && text === "-")) continue;
      key.count++;
      key.example ||= text;
      if (see) see(key.seen);
      else if (syntax !== ACCESS) seeText(key.seen, text);
    }
  }
  const isPartial = await scan(open(), rawFormat(createMemory()), seeLine, limit);
  const seen = new Map([...keys].map(([name, key]) => [name, key.seen]));
  const table = tableOf(seen, syntax.options, isPartial && syntax !== ACCESS);
  const columns = table.columns.map(({ name, type }) => ({
    name,
    type: fitted((syntax === ACCESS && ACCESS_TYPES[name]) || type, isSpark),
    share: keys.get(name)!.count / lines,
    example: keys.get(name)!.example,
  }));
  return { ...table, columns, isUniform, doubts: [...(syntax.doubts ?? []), ...table.doubts] };
}
