import { checkDatePattern } from "../../functions/time/date-pattern-argument.js";
import type { Problem } from "../../ir/diagnostic.js";
import { didYouMean } from "../../ir/suggest.js";
import { splitList, tableOptions, type Options } from "../../ir/table-options.js";
import { encodingNamed, type Table } from "../../ir/table.js";
import { STRING } from "../../ir/types.js";

const SHARED = ["charset", "ignore-parse-errors", "mode", "date-format", "timestamp-format"] as const;
const OF_LOGS = ["charset", "date-format", "timestamp-format", "missing-values", "line-column"] as const;
const OPTION_NAMES = {
  logfmt: OF_LOGS,
  keyvalue: [...OF_LOGS, "pair-delimiter", "separator", "quote"],
  regex: [...OF_LOGS, "pattern"],
  "access-log": OF_LOGS,
  "json-log": OF_LOGS,
  raw: ["charset"],
  csv: [
    ...SHARED,
    "field-delimiter",
    "header",
    "ignore-first-line",
    "skip-lines",
    "empty-rows",
    "extra-cells",
    "missing-values",
    "decimal-separator",
    "array-element-delimiter",
    "escape-formulas",
    "quote-character",
    "disable-quote-character",
    "escape-character",
    "escape-in-quotes",
    "allow-comments",
    "comment-character",
    "null-literal",
    "null-value",
    "trim-start",
    "trim-end",
  ],
  json: [
    ...SHARED,
    "fail-on-missing-field",
    "timestamp-format.standard",
    "encode.ignore-null-fields",
    "map-null-key.mode",
    "map-null-key.literal",
  ],
} as const;
type Prefix = keyof typeof OPTION_NAMES;
type OptionName = (typeof OPTION_NAMES)[Prefix][number];

/** Options that can only be set to what is done anyway. */
const SETTLED: Readonly<Record<string, RegExp>> = {
  type: /./,
  endianness: /./,
  "derive-schema": /^true$/i,
  "line-delimiter": /^(\\r|\r)?(\\n|\n)?$/,
  "write-bigdecimal-in-scientific-notation": /^false$/i,
  "encode.decimal-as-plain-number": /^true$/i,
};

export interface FormatOptions extends Options<OptionName> {
  character(name: OptionName): string | undefined;
  delimiter(name: OptionName): string | undefined;
  list(name: OptionName): string[] | undefined;
  pattern(name: OptionName): string | undefined;
  /** Undefined for UTF-8 too. */
  encoding(): string | undefined;
}

function unescaped(text: string): string {
  return text.replace(/\\t|\\u([\da-f]{4})/gi, (_, code = "9") =>
    String.fromCharCode(parseInt(code as string, 16)),
  );
}

export function formatOptions(table: Table, kind: Prefix): FormatOptions {
  const options = tableOptions<OptionName>(table, `${kind}.`, `value.${kind}.`, "format.");
  const { find, parsed } = options;
  return {
    ...options,
    list: (name) => find(name) && splitList(find(name)!.value, ","),
    character: (name) =>
      find(name)?.value === ""
        ? undefined
        : parsed(
            name,
            "one ASCII character that is no line break",
            (text) => /^[^\r\n\x80-\uffff]$/.exec(unescaped(text))?.[0],
          ),
    delimiter: (name) =>
      parsed(
        name,
        "characters that are no line break, such as ';' or '\\t'",
        (text) => /^[^\r\n]+$/.exec(unescaped(text))?.[0],
      ),
    pattern(name) {
      const option = find(name);
      if (option)
        checkDatePattern(
          { kind: "literal", value: option.value, type: STRING, span: option.span },
          "strict",
          "read without zone names",
        );
      return option?.value;
    },
    encoding() {
      const name = parsed("charset", "an encoding such as 'windows-1252' or 'GBK'", encodingNamed);
      return name === "utf-8" ? undefined : name;
    },
  };
}

/** Warnings for the options that are meant for a format, and have no effect. */
export function optionsWithoutEffect(table: Table, format: string | undefined): Problem[] {
  const declared =
    format !== undefined && Object.hasOwn(OPTION_NAMES, format) ? (format as Prefix) : undefined;
  return [...table.options].flatMap(([key, { value, span }]): Problem[] => {
    const [, prefix, name = key] =
      /^(?:value\.)?(csv|json|raw|logfmt|keyvalue|regex|access-log|json-log|format)\.(.*)$/s.exec(key) ?? [];
    const kind = prefix === undefined || prefix === "format" ? declared : (prefix as Prefix);
    if (!kind) return [];
    const names: readonly string[] = OPTION_NAMES[kind];
    const ignored = (hint: string | undefined): Problem[] => [
      { code: "ignored-setting", message: `the option '${key}' is ignored`, span, hint },
    ];
    const meant = name
      .replace(/^(?:delimiter|sep|separator)$/, kind === "keyvalue" ? name : "field-delimiter")
      .replace(/^encoding$/, "charset");
    if (!prefix) return names.includes(meant) && meant !== "mode" ? ignored(`write '${kind}.${meant}'`) : [];
    if (declared && kind !== declared) return ignored(`the table's format is ${declared}`);
    if (names.includes(name) || (Object.hasOwn(SETTLED, name) && SETTLED[name]!.test(value))) return [];
    return ignored(
      didYouMean(
        `${kind}.${meant}`,
        names.map((each) => `${kind}.${each}`),
      ),
    );
  });
}
