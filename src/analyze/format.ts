import { reject, type Problem } from "../ir/diagnostic.js";
import { findOption, type Format, type Table, type TableOption } from "../ir/table.js";

export function formatOption(table: Table): TableOption | undefined {
  return findOption(table, "format", "value.format", "format.type");
}

/** The format that a table's DDL names, if it is one that modules can read and write. */
export function declaredFormat(table: Table): Format | undefined {
  const option = formatOption(table);
  switch (option?.value.toLowerCase()) {
    case "json":
      return { kind: "json" };
    case "csv":
      return csvFormat(table, ",");
    case "raw": {
      const [only, ...others] = table.columns.filter((column) => !column.metadata);
      if (only?.type.kind === "string" && others.length === 0) return { kind: "raw" };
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

const DELIMITER_KEYS = ["csv.field-delimiter", "value.csv.field-delimiter", "format.field-delimiter"];
const HEADER_KEYS = ["csv.header", "value.csv.header"];

/** CSV with the table's options. */
export function csvFormat(table: Table, defaultDelimiter: string): Format {
  const option = findOption(table, ...DELIMITER_KEYS);
  const delimiter = option?.value
    .replace(/^\\t$/, "\t")
    .replace(/^\\u([\da-f]{4})$/i, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  if (option && (delimiter!.length !== 1 || delimiter! > "\x7f" || '"\r\n'.includes(delimiter!))) {
    reject(
      "invalid-option",
      "the delimiter must be one ASCII character, and no quote or line break",
      option.span,
      "such as ';' or '\\t'",
    );
  }
  const header = findOption(table, ...HEADER_KEYS);
  if (header && !/^(true|false)$/i.test(header.value))
    reject("invalid-option", "'csv.header' is either 'true' or 'false'", header.span);
  return {
    kind: "csv",
    delimiter: delimiter ?? defaultDelimiter,
    header: header && header.value.toLowerCase() === "true",
  };
}

/** Options that would change what is read, with the value at which they don't. */
const FIXED_OPTIONS: Readonly<Record<string, string>> = {
  "csv.quote-character": '"',
  "csv.disable-quote-character": "false",
  "csv.allow-comments": "false",
  "csv.escape-character": "",
  "csv.null-literal": "",
  "json.fail-on-missing-field": "false",
  "raw.charset": "utf-8",
};

/** Refuses the options of our formats that would change the rows, and gives warnings for the others that have no effect. */
export function ignoredFormatOptions(table: Table): Problem[] {
  for (const [key, fixed] of Object.entries(FIXED_OPTIONS)) {
    const option = findOption(table, key, `value.${key}`);
    if (option && option.value.toLowerCase() !== fixed)
      reject("unsupported", `this value of '${key}' is not supported`, option.span, "remove the option");
  }
  return [...table.options]
    .filter(
      ([key]) =>
        /^(value\.)?(csv|json|raw)\./.test(key) &&
        !DELIMITER_KEYS.includes(key) &&
        !HEADER_KEYS.includes(key),
    )
    .map(([key, { span }]) => ({ code: "ignored-setting", message: `the option '${key}' is ignored`, span }));
}
