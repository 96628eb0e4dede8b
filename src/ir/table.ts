import type { Span } from "./source.js";
import type { Field } from "./types.js";

export interface TableOption {
  readonly value: string;
  readonly span: Span;
}

export interface TableColumn extends Field {
  /** Filled by a connector, so a file need not have it. */
  readonly metadata: boolean;
  /** Read but never written. */
  readonly virtual: boolean;
}

export interface Table {
  readonly name: string;
  readonly columns: readonly TableColumn[];
  readonly options: ReadonlyMap<string, TableOption>;
  readonly span: Span;
}

/** How rows are laid out as bytes. */
export type Format =
  | { readonly kind: "raw" }
  | { readonly kind: "json" }
  /** Where `header` is undefined, a reader looks at the first row and a writer writes one. */
  | { readonly kind: "csv"; readonly delimiter: string; readonly header?: boolean | undefined };

export type FormatName = "csv" | "tsv" | "jsonl";

export const FORMATS: Readonly<Record<FormatName, Format>> = {
  csv: { kind: "csv", delimiter: "," },
  tsv: { kind: "csv", delimiter: "\t" },
  jsonl: { kind: "json" },
};

/** The first of these options that the table has. */
export function findOption(table: Table, ...keys: string[]): TableOption | undefined {
  return keys.map((key) => table.options.get(key)).find((option) => option !== undefined);
}
