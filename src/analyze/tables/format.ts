import type { CsvQuoting } from "../../../templates/bytes/csv/csv-quoting.js";
import { reject, type Problem } from "../../ir/diagnostic.js";
import {
  findOption,
  FORMATS,
  logOf,
  type BadRows,
  type CsvFormat,
  type Format,
  type FormatName,
  type JsonFormat,
  type Table,
  type TableOption,
  type ValueSpellings,
} from "../../ir/table.js";
import { formatOptions, optionsWithoutEffect, type FormatOptions } from "./format-options.js";
import { LOG_FORMATS, logFormat } from "./log-format.js";

export function formatOption(table: Table): TableOption | undefined {
  return findOption(table, "format", "value.format", "format.type");
}

/** The format that a table's DDL names, if it is one that modules can read and write. */
export function declaredFormat(table: Table): Format | undefined {
  const option = formatOption(table);
  const log = LOG_FORMATS.find((name) => name === option?.value.toLowerCase());
  if (log) return logFormat(table, log, option!.span);
  switch (option?.value.toLowerCase()) {
    case "json":
      return jsonFormat(table);
    case "csv":
      return csvFormat(table, ",");
    case "raw": {
      const [only, ...others] = table.columns.filter(
        ({ name, metadata }) => !metadata && !table.partitionedBy?.includes(name),
      );
      if (only?.type.kind === "string" && others.length === 0)
        return { kind: "raw", encoding: formatOptions(table, "raw").encoding() };
      // A message may also have a key, and a value of another type.
      if (/kafka$/i.test(findOption(table, "connector")?.value ?? "")) return undefined;
      return reject(
        "invalid-option",
        "the raw format needs a table of one STRING column",
        option!.span,
        "or use 'csv' or 'json'",
      );
    }
    default:
      return undefined;
  }
}

/** Whether a table's partition columns can only be in the names of its folders. */
export function needsFolders(table: Table): boolean {
  const format = declaredFormat(table);
  const syntax = logOf(format)?.syntax;
  const isInLine = (name: string): boolean =>
    syntax !== undefined && (syntax.kind !== "regex" || Object.hasOwn(syntax.groups, name));
  return format?.kind === "raw" && !(table.partitionedBy ?? []).every(isInLine);
}

/** The format that --format or an extension names, with the table's options for it. */
export function formatNamed(name: FormatName, table: Table | undefined): Format {
  const format = FORMATS[name];
  return !table ? format : format.kind === "csv" ? csvFormat(table, format.delimiter) : jsonFormat(table);
}

function badRowsOf(options: FormatOptions): BadRows | undefined {
  const mode = options.choice("mode", ["failfast", "permissive", "dropmalformed"]);
  return options.flag("ignore-parse-errors") ? "ignore" : mode === "failfast" ? undefined : mode;
}

function sharedOptions(options: FormatOptions): ValueSpellings & Pick<CsvFormat, "badRows" | "encoding"> {
  return {
    encoding: options.encoding(),
    badRows: badRowsOf(options),
    datePattern: options.pattern("date-format"),
    timestampPattern: options.pattern("timestamp-format"),
  };
}

export function jsonFormat(table: Table): JsonFormat {
  const options = formatOptions(table, "json");
  const nullKeys = options.choice("map-null-key.mode", ["fail", "drop", "literal"]);
  return {
    kind: "json",
    ...sharedOptions(options),
    requiresFields: options.flag("fail-on-missing-field"),
    omitsNulls: options.flag("encode.ignore-null-fields"),
    writesIsoTimes: options.choice("timestamp-format.standard", ["sql", "iso-8601"]) === "iso-8601",
    nullKey:
      nullKeys === "literal"
        ? (options.text("map-null-key.literal") ?? "null")
        : nullKeys === "drop"
          ? null
          : undefined,
  };
}

function quotingOf(options: FormatOptions, delimiter: string): CsvQuoting | undefined {
  const isUnquoted = options.flag("disable-quote-character") || options.text("quote-character") === "";
  const quote = isUnquoted ? "" : (options.character("quote-character") ?? '"');
  const otherThanQuote = (character: string | undefined): string | undefined =>
    character === quote ? undefined : character;
  const rest = {
    delimiter: /^[\0-\x7f]$/.test(delimiter) ? undefined : delimiter,
    escape: otherThanQuote(options.character("escape-character")),
    quoteEscape: otherThanQuote(options.character("escape-in-quotes")),
    comment: options.character("comment-character") ?? (options.flag("allow-comments") ? "#" : undefined),
    nullLiteral: options.text("null-literal") || options.text("null-value") || undefined,
    keepsEmpty: options.text("null-literal") ? true : undefined,
    trimsStart: options.flag("trim-start") || undefined,
    trimsEnd: options.flag("trim-end") || undefined,
  };
  return quote === '"' && Object.values(rest).every((value) => value === undefined)
    ? undefined
    : { quote, ...rest };
}

/** CSV with the table's options. */
export function csvFormat(table: Table, defaultDelimiter: string): CsvFormat {
  const options = formatOptions(table, "csv");
  const declared = options.delimiter("field-delimiter");
  const delimiter = declared ?? defaultDelimiter;
  const quoting = quotingOf(options, delimiter);
  const specials = [quoting?.quote ?? '"', quoting?.escape, quoting?.quoteEscape, quoting?.comment];
  if (specials.some((special) => special && delimiter.includes(special))) {
    const span = options.find("field-delimiter")?.span ?? table.span;
    reject(
      "invalid-option",
      "the delimiter can't also quote, escape or start a comment",
      span,
      "use one such as ';' or '\\t'",
    );
  }
  const skipsFirst = options.flag("ignore-first-line");
  return {
    kind: "csv",
    ...sharedOptions(options),
    delimiter,
    isDelimiterFixed: declared !== undefined,
    header: skipsFirst ? false : options.flag("header"),
    hasNoComments: options.flag("allow-comments") === false,
    skipLines: options.count("skip-lines") ?? (skipsFirst ? 1 : undefined),
    keepsEmptyRows: options.choice("empty-rows", ["skip", "keep"]) === "keep",
    ignoresExtraCells: options.choice("extra-cells", ["fail", "ignore"]) === "ignore",
    missingValues: options.list("missing-values"),
    decimalMark: options.choice("decimal-separator", [".", ","]),
    elementDelimiter: options.text("array-element-delimiter") || undefined,
    escapesFormulas: options.flag("escape-formulas"),
    quoting,
  };
}

/** Refuses the bad values among a table's format options, and gives warnings for those that have no effect. */
export function ignoredFormatOptions(table: Table): Problem[] {
  return optionsWithoutEffect(table, declaredFormat(table) && formatOption(table)!.value.toLowerCase());
}
