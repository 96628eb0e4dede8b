import type { Identifier, Option } from "../ast.js";
import type { Cursor } from "../cursor.js";

const FORMAT_OF_PROVIDER = new Map([
  ["csv", "csv"],
  ["json", "json"],
  ["text", "raw"],
  ["parquet", "parquet"],
  ["logfmt", "logfmt"],
]);

/** Spark's names for the options of a format, in lower case. Any other keeps its name, and is then reported as ignored. */
const OPTION_OF_SPARK = new Map(
  Object.entries({
    sep: "field-delimiter",
    delimiter: "field-delimiter",
    encoding: "charset",
    quote: "quote-character",
    escape: "escape-in-quotes",
    comment: "comment-character",
    nullvalue: "null-value",
    ignoreleadingwhitespace: "trim-start",
    ignoretrailingwhitespace: "trim-end",
    dateformat: "date-format",
    timestampformat: "timestamp-format",
    timestampntzformat: "timestamp-format",
    ignorenullfields: "encode.ignore-null-fields",
    linesep: "line-delimiter",
    header: "header",
    charset: "charset",
    mode: "mode",
  }),
);

/** Reads `key value` or `key = value`, with or without quotes. */
export function readSparkOption(cursor: Cursor): Option {
  const start = cursor.span;
  let name = cursor.peek()?.kind === "string" ? cursor.string().name : cursor.name("an option's name").name;
  while (cursor.take(".")) name += `.${cursor.name().name}`;
  const key = { name, span: cursor.since(start) };
  cursor.take("=");
  const kind = cursor.peek()?.kind;
  if (kind !== "number" && !cursor.sees("TRUE") && !cursor.sees("FALSE"))
    return { key, value: cursor.string("the option's value in quotes") };
  const { value, span } = cursor.next();
  return { key, value: { name: value, span } };
}

/** Reads what follows Spark's USING. */
export function readProvider(cursor: Cursor): Identifier {
  const provider = cursor.name("a file format");
  while (cursor.take(".")) cursor.name();
  return provider;
}

/** Reads what follows Spark's OPTIONS. */
export function readSparkOptions(cursor: Cursor): Option[] {
  return cursor.inside("(", (inner) => inner.list(() => readSparkOption(inner)));
}

/** A provider and its options, as the options of a WITH list. */
export function dataSourceOptions(provider: Identifier, written: readonly Option[]): Option[] {
  const find = (name: string): Identifier | undefined =>
    written.find(({ key }) => key.name.toLowerCase() === name)?.value;
  const option = (key: string, value: string, { span } = provider): Option => ({
    key: { name: key, span },
    value: { name: value, span },
  });
  const format = FORMAT_OF_PROVIDER.get(provider.name.toLowerCase());
  // A table of another kind lives in memory, unless its options say that its rows are elsewhere.
  if (!format)
    return find("path") || find("url")
      ? [option("connector", provider.name)]
      : [option("hive.stored-as", provider.name)];

  const isTrue = (name: string): boolean => find(name)?.name.toLowerCase() === "true";
  const translated = written.flatMap(({ key, value }): Option[] => {
    const name = key.name.toLowerCase();
    if (name === "path") return [option("connector", "filesystem", value), option("path", value.name, value)];
    if (name === "inferschema") return [option("infer-schema", value.name, value)];
    // Records may always take several lines, and folders are always read to their depth.
    if (name === "multiline" || name === "recursivefilelookup" || name === "enforceschema") return [];
    const isByPosition = name === "header" && isTrue("header") && isTrue("enforceschema");
    return [
      option(
        `${format}.${isByPosition ? "ignore-first-line" : (OPTION_OF_SPARK.get(name) ?? key.name)}`,
        value.name,
        value,
      ),
    ];
  });
  const defaults = format === "csv" && !find("escape") ? [option("csv.escape-in-quotes", "\\")] : [];
  return [option("format", format), ...defaults, ...translated];
}
