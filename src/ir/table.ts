import type { CsvQuoting } from "../../templates/bytes/csv/csv-quoting.js";
import type { Span } from "./source.js";
import type { Field, SqlType } from "./types.js";

export interface TableOption {
  readonly value: string;
  readonly span: Span;
}

export interface TableColumn extends Field {
  /** Set in Spark for a type with CHAR(n) or VARCHAR(n) in it. `type` has no lengths. */
  readonly declaredType?: SqlType;
  /** Filled by a connector, so a file need not have it. */
  readonly metadata: boolean;
  /** What follows METADATA FROM. */
  readonly metadataKey?: string | undefined;
  /** Read but never written. */
  readonly virtual: boolean;
  /** A field of an inferred log, which `*` leaves out. */
  readonly isHidden?: boolean;
}

/** The one field of an inferred log that is empty. Every name that means nothing else means it. */
export const ANY_FIELD = "$any";

/** A column of an upsert-kafka table that SQL can't see. It is true in a row that deletes its key. */
export const DELETED_COLUMN = "$deleted";

export interface Table {
  readonly name: string;
  readonly columns: readonly TableColumn[];
  readonly primaryKey: readonly string[];
  readonly partitionedBy?: readonly string[];
  /** Its files are at a LOCATION, where Spark or Hive may read and write them too. */
  readonly hasLocation?: boolean;
  /** Set where its rows are at a LOCATION that `run` can't use, so that it has only those which the script inserts. */
  readonly unreachable?: { readonly span: Span; readonly reason: string };
  readonly options: ReadonlyMap<string, TableOption>;
  /** Set where this is a declared table under other options or another name. In memory the two have one store. */
  readonly variantOf?: Table;
  readonly span: Span;
}

/** What a table asks for in place of failing: Flink's ignore-parse-errors, or one of Spark's modes. */
export type BadRows = "ignore" | "permissive" | "dropmalformed";

/** How a file spells values, where that is not as the types' own text. */
export interface ValueSpellings {
  readonly datePattern?: string | undefined;
  readonly timestampPattern?: string | undefined;
  readonly decimalMark?: "." | "," | undefined;
}

interface Encoded {
  /** `run` decodes it. A module always takes UTF-8. */
  readonly encoding?: string | undefined;
}

export interface CsvFormat extends Encoded, ValueSpellings {
  readonly kind: "csv";
  readonly delimiter: string;
  /** Otherwise a reader takes the delimiter that a header shows. */
  readonly isDelimiterFixed?: boolean | undefined;
  /** Where this is undefined, a reader looks at the first row and a writer writes one. */
  readonly header?: boolean | undefined;
  /** Otherwise a reader guesses which lines that start with `#` are comments. */
  readonly hasNoComments?: boolean | undefined;
  readonly skipLines?: number | undefined;
  readonly keepsEmptyRows?: boolean | undefined;
  readonly ignoresExtraCells?: boolean | undefined;
  /** Cells that are NULL in any column but one of text. */
  readonly missingValues?: readonly string[] | undefined;
  /** Parts the elements of an array or a row, which are otherwise JSON. */
  readonly elementDelimiter?: string | undefined;
  readonly escapesFormulas?: boolean | undefined;
  /** Undefined for RFC 4180. */
  readonly quoting?: CsvQuoting | undefined;
  readonly badRows?: BadRows | undefined;
}

export interface JsonFormat extends Encoded, ValueSpellings {
  readonly kind: "json";
  readonly requiresFields?: boolean | undefined;
  readonly omitsNulls?: boolean | undefined;
  readonly writesIsoTimes?: boolean | undefined;
  /** What is written for a NULL key of a map. With `null` the entry is dropped, and with `undefined` the row fails. */
  readonly nullKey?: string | null | undefined;
  readonly badRows?: BadRows | undefined;
}

/** Hive's text format. */
export interface HiveSyntax {
  readonly kind: "hive";
  /** In the order of a line's cells. */
  readonly columns: readonly string[];
  /** The character between cells, and then one for each level inside a cell. */
  readonly separators: string;
  readonly nullText: string;
  /** Empty where there is none. */
  readonly escape: string;
  readonly skipLines: number;
}

/** Where the fields of a log lie in its lines. */
export type LogSyntax =
  | { readonly kind: "pairs"; readonly pairs: string; readonly separator: string; readonly quote: string }
  | { readonly kind: "json" }
  | HiveSyntax
  | {
      readonly kind: "regex";
      readonly pattern: string;
      /** A simpler pattern, which is tried first. Where it matches, `pattern` would too, and with the same groups. */
      readonly usual?: string;
      /** The number of each field's group. */
      readonly groups: Readonly<Record<string, number>>;
      readonly nullText?: string;
      /** What an error calls the pattern. */
      readonly expected: string;
    };

export interface LogFormat extends ValueSpellings {
  readonly syntax: LogSyntax;
  /** The column that has the whole line. With one, every line is a row, even if it has none of the fields. */
  readonly lineColumn?: string | undefined;
  readonly missingValues?: readonly string[] | undefined;
}

export interface RawFormat extends Encoded {
  readonly kind: "raw";
  /** Set where the columns are computed from the line. */
  readonly log?: LogFormat | undefined;
}

/** Typed cells, in which `run` passes the rows of a connector that has no text of its own. */
export interface FramedFormat {
  readonly kind: "framed";
  /** A cell names its column by its place among these, or else among those of the table or the result. */
  readonly columns?: readonly string[];
  readonly refusesNullKeys?: boolean;
  readonly badRows?: BadRows | undefined;
  readonly encoding?: undefined;
  readonly timestampPattern?: undefined;
}

/** How rows are laid out as bytes. */
export type Format = RawFormat | JsonFormat | CsvFormat | FramedFormat;

export type FormatName = "csv" | "tsv" | "jsonl";

export const FORMATS: Readonly<Record<FormatName, Format>> = {
  csv: { kind: "csv", delimiter: "," },
  tsv: { kind: "csv", delimiter: "\t" },
  jsonl: { kind: "json" },
};

export const FRAMED: FramedFormat = { kind: "framed" };

export function logOf(format: Format | undefined): LogFormat | undefined {
  return format?.kind === "raw" ? format.log : undefined;
}

export function patternFor({ kind }: SqlType, spellings: ValueSpellings): string | undefined {
  return kind === "date"
    ? spellings.datePattern
    : kind === "timestamp"
      ? spellings.timestampPattern
      : undefined;
}

/** The first of these options that the table has. */
export function findOption(table: Table, ...keys: string[]): TableOption | undefined {
  return keys.map((key) => table.options.get(key)).find((option) => option !== undefined);
}

/** The standard name of an encoding, if it is one that can be read. */
export function encodingNamed(label: string): string | undefined {
  try {
    return new TextDecoder(label.replace(/^utf-?16$/i, "utf-16le")).encoding;
  } catch {
    return undefined;
  }
}
