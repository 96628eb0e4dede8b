import { regexProblem, translateJavaPattern } from "../../../templates/text/java-regex.js";
import { camelCase } from "../../ir/camel-case.js";
import { reject } from "../../ir/diagnostic.js";
import type { Span } from "../../ir/source.js";
import { suggestAmong } from "../../ir/suggest.js";
import type { Format, LogSyntax, Table } from "../../ir/table.js";
import { containsType, isNested, typeName, type Field } from "../../ir/types.js";
import { formatOptions, type FormatOptions } from "./format-options.js";

export const LOG_FORMATS = ["logfmt", "keyvalue", "regex", "access-log", "json-log"] as const;
type LogFormatName = (typeof LOG_FORMATS)[number];

const QUOTED = String.raw`[^"\\]*(?:\\.[^"\\]*)*`;
/** The common format, and the two more fields of the combined one. A request that is no HTTP has no parts. */
export const ACCESS_LOG = [
  String.raw`^(?<client>\S+) \S+ (?<user>[^\[]+) \[(?<time>[^\]]+)\] `,
  String.raw`"(?:(?<method>[A-Z_-]+) (?<target>[^" \\]*(?:(?:\\.| (?!HTTP/))[^" \\]*)*)(?: (?<protocol>HTTP/[\d.]+))?|${QUOTED})" `,
  String.raw`(?<status>\d{3}|-) (?<bytes>\d+|-)(?: "(?<referer>${QUOTED})" "(?<agent>${QUOTED})")?`,
].join("");
/** The same for an HTTP request without escapes. It repeats no group, and so is matched on bytes. */
const USUAL_ACCESS_LOG = [
  String.raw`^(?<client>\S+) \S+ (?<user>[^\[]+) \[(?<time>[^\]]+)\] `,
  String.raw`"(?<method>[A-Z_-]+) (?<target>[^" \\]*) (?<protocol>HTTP/[\d.]+)" `,
  String.raw`(?<status>\d{3}|-) (?<bytes>\d+|-)(?: "(?<referer>[^"\\]*)" "(?<agent>[^"\\]*)"| [^"]|\z)`,
].join("");
const ACCESS_TIME = "dd/MMM/yyyy:HH:mm:ss Z";

/** A pattern with plain names for its groups, since a column's may have an underscore and Java's may not, and their numbers. */
function namedGroups(written: string, span: Span): { pattern: string; groups: Record<string, number> } {
  const names: string[] = [];
  function plain(name: string): string {
    const isFirst = names.find((each) => camelCase(each) === camelCase(name)) === name;
    return isFirst ? camelCase(name) : `Group${names.indexOf(name)}`;
  }
  const pattern = written.replace(
    /\\k<(\w+)>|\\.|\(\?P?<(\w+)>/gs,
    (whole, used?: string, defined?: string) => {
      if (defined && names.includes(defined))
        reject("invalid-regex", `two groups are named \`${defined}\``, span);
      if (defined) names.push(defined);
      return defined ? `(?<${plain(defined)}>` : used ? `\\k<${plain(used)}>` : whole;
    },
  );
  let translated;
  try {
    translated = translateJavaPattern(pattern);
  } catch (error) {
    reject("invalid-regex", `this regex can't be used: ${regexProblem(error)}`, span);
  }
  const numbers = names.map((name) => [name, translated.names.get(plain(name))!] as const);
  const repeated = numbers.find(([, group]) => translated.groups[group] === -1);
  if (repeated)
    reject(
      "invalid-regex",
      `the group \`${repeated[0]}\` can be skipped inside a repeat, which is not supported`,
      span,
      "capture the whole repeat",
    );
  return { pattern, groups: Object.fromEntries(numbers) };
}

function syntaxOf(name: LogFormatName, options: FormatOptions, span: Span): LogSyntax {
  switch (name) {
    case "json-log":
      return { kind: "json" };
    case "logfmt":
      return { kind: "pairs", pairs: " ", separator: "=", quote: '"' };
    case "keyvalue": {
      const [pairs, separator] = [
        options.delimiter("pair-delimiter") ?? " ",
        options.delimiter("separator") ?? "=",
      ];
      const quote = options.find("quote") ? (options.character("quote") ?? "") : '"';
      if (separator.includes(pairs) || (quote && `${pairs}${separator}`.includes(quote)))
        reject("invalid-option", "the pair delimiter, the separator and the quote must differ", span);
      return { kind: "pairs", pairs, separator, quote };
    }
    case "access-log":
      return {
        kind: "regex",
        ...namedGroups(ACCESS_LOG, span),
        usual: USUAL_ACCESS_LOG,
        nullText: "-",
        expected: "the common or combined log format",
      };
    case "regex": {
      const pattern =
        options.find("pattern") ??
        reject(
          "invalid-option",
          "the regex format needs a 'regex.pattern'",
          span,
          "give it a group such as (?<level>\\w+) for each column",
        );
      return { kind: "regex", ...namedGroups(pattern.value, pattern.span), expected: "'regex.pattern'" };
    }
  }
}

function checkColumn({ name, type }: Field, syntax: LogSyntax, span: Span): void {
  const isAllowed =
    syntax.kind === "json"
      ? !containsType(type, (inner) => isNested(inner) && inner.kind !== "row")
      : !isNested(type);
  if (!isAllowed)
    reject(
      "type-mismatch",
      `\`${name}\` is ${typeName(type)}, which this format has no spelling for`,
      span,
      "declare it as STRING, and add a computed column",
    );
  if (syntax.kind === "regex" && !Object.hasOwn(syntax.groups, name))
    reject(
      "unknown-column",
      `this format has no field \`${name}\``,
      span,
      suggestAmong(name, Object.keys(syntax.groups)) ?? `add a group (?<${name}>...)`,
    );
  if (syntax.kind === "pairs" && (name.includes(syntax.pairs) || name.includes(syntax.separator)))
    reject(
      "invalid-option",
      `\`${name}\` can't be a key, since it holds a delimiter`,
      span,
      "rename the column",
    );
}

/** Raw lines, and how the table's columns lie in them. `span` is that of the format's name. */
export function logFormat(table: Table, name: LogFormatName, span: Span): Format {
  const options = formatOptions(table, name);
  const syntax = syntaxOf(name, options, span);
  const lineColumn = options.text("line-column");
  const columns = table.columns.filter((column) => !column.metadata);
  if (
    lineColumn !== undefined &&
    !columns.some((each) => each.name === lineColumn && each.type.kind === "string")
  )
    reject(
      "invalid-option",
      `'${name}.line-column' takes the name of a STRING column`,
      options.find("line-column")!.span,
    );
  for (const column of columns)
    if (column.name !== lineColumn && !table.partitionedBy?.includes(column.name))
      checkColumn(column, syntax, span);
  const log = {
    syntax,
    lineColumn,
    missingValues: options.list("missing-values"),
    datePattern: options.pattern("date-format"),
    timestampPattern:
      options.pattern("timestamp-format") ?? (name === "access-log" ? ACCESS_TIME : undefined),
  };
  return { kind: "raw", encoding: options.encoding(), log };
}
