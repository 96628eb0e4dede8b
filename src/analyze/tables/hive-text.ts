import { reject } from "../../ir/diagnostic.js";
import { encodingNamed, findOption, type CsvFormat, type Table } from "../../ir/table.js";

export interface HiveText {
  /** A nested column is one of its cells. */
  readonly format: CsvFormat;
  /** One character for each level inside a cell. */
  readonly separators: string;
  readonly nullText: string;
}

/** Hive's, for the levels below the two that a table can name. */
const DEEPER_SEPARATORS = "\x04\x05\x06\x07\x08\x0b\x0e\x0f\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1a";

export function isHiveText({ options }: Table): boolean {
  const [storage, serde] = [options.get("hive.stored-as")?.value, options.get("hive.serde")?.value];
  return (
    (storage ?? serde) !== undefined &&
    /^textfile$|\.TextInputFormat$/i.test(storage ?? "textfile") &&
    (serde?.endsWith("LazySimpleSerDe") ?? true)
  );
}

function separatorOf(table: Table, keys: readonly string[], otherwise: string): string {
  const option = findOption(table, ...keys.map((key) => `hive.${key}`));
  if (!option?.value) return otherwise;
  // Hive takes a number for the code of a byte, and of any other text only its first character.
  const character = /^-?\d+$/.test(option.value)
    ? String.fromCharCode(Number(option.value))
    : option.value[0]!;
  return /[\r\n\x80-\uffff]/.test(character)
    ? reject(
        "invalid-option",
        "a delimiter of Hive text must be an ASCII character, and no line break",
        option.span,
      )
    : character;
}

/** As in Hive, nothing is quoted, a short row is filled with NULLs, and a bad value is NULL. */
export function hiveText(table: Table): HiveText {
  const find = (key: string): string | undefined => table.options.get(`hive.${key}`)?.value;
  const refuse = (key: string, what: string): never =>
    reject(
      "unsupported",
      `Hive text ${what} can't be read or written`,
      table.options.get(`hive.${key}`)!.span,
    );
  if (find("escape.delim")) refuse("escape.delim", "with escapes");
  if (!["\n", "10", undefined].includes(find("line.delim"))) refuse("line.delim", "with other line ends");
  if (Number(find("skip.footer.line.count") ?? 0) !== 0) refuse("skip.footer.line.count", "with a footer");
  const skipLines = Number(find("skip.header.line.count") ?? 0);
  if (!Number.isInteger(skipLines) || skipLines < 0) refuse("skip.header.line.count", "with such a header");
  const encoding =
    encodingNamed(find("serialization.encoding") ?? "utf-8") ??
    refuse("serialization.encoding", "in this encoding");
  const nullText = find("serialization.null.format") ?? "\\N";
  return {
    format: {
      kind: "csv",
      delimiter: separatorOf(table, ["field.delim", "serialization.format"], "\x01"),
      isDelimiterFixed: true,
      header: false,
      skipLines: skipLines || undefined,
      keepsEmptyRows: true,
      badRows: "permissive",
      encoding: encoding === "utf-8" ? undefined : encoding,
      quoting: { quote: "", nullLiteral: nullText, keepsEmpty: true },
    },
    separators:
      separatorOf(table, ["collection.delim", "colelction.delim"], "\x02") +
      separatorOf(table, ["mapkey.delim"], "\x03") +
      DEEPER_SEPARATORS,
    nullText,
  };
}
