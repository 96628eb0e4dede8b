import { RowError } from "./row-error.js";

export interface Options {
  /** Takes each row that fails, which is then skipped. Without it the error is thrown. */
  onError?: ((error: RowError) => void) | undefined;
  /** The clock, in milliseconds since 1970. It is `Date.now` otherwise. */
  now?: (() => number) | undefined;
  /** Draws a number from 0 up to 1, for RAND and UUID. */
  random?: (() => number) | undefined;
}

export interface UnusedOptions {
  /** Never called, since no row of this query can fail. */
  onError?: ((error: Error & { line: number | undefined }) => void) | undefined;
}

export interface Processor<Item> {
  push(item: Item): void;
  /** Ends the input, and gives the rows that were waiting for that. */
  end(): void;
  /** Whether a LIMIT has been reached, so that further input changes nothing. */
  done(): boolean;
}

/** A processor of several tables. */
export interface TableProcessor<Items> {
  push<Table extends keyof Items>(table: Table, item: Items[Table]): void;
  /** Ends one table, or all of them. */
  end(table?: keyof Items): void;
  done(table: keyof Items): boolean;
}

export function reportFailure(error: unknown, line: number, options: Options): void {
  if (!(error instanceof RowError)) throw error;
  error.line ??= line;
  if (!options.onError) throw error;
  options.onError(error);
}

/** Numbers the rows, so that a failure can say which one it was. */
export function reportingFailures<Row>(push: (row: Row) => void, options: Options): (row: Row) => void {
  let count = 0;
  return (row) => {
    count++;
    try {
      push(row);
    } catch (error) {
      reportFailure(error, count, options);
    }
  };
}

export function onlyOnce(action: () => void): () => void {
  let taken = false;
  return () => {
    if (taken) return;
    taken = true;
    action();
  };
}

export function combineTables<Items>(
  tables: { [Table in keyof Items]: Processor<Items[Table]> },
  finish: () => void,
): TableProcessor<Items> {
  const open = new Set(Object.keys(tables) as (keyof Items)[]);
  return {
    push(table, item) {
      if (!open.has(table)) throw new Error(`The query has no open table named ${String(table)}`);
      tables[table].push(item);
    },
    end(table) {
      for (const name of table === undefined ? [...open] : [table]) {
        if (!open.delete(name)) continue;
        tables[name].end();
        if (open.size === 0) finish();
      }
    },
    done: (table) => tables[table].done(),
  };
}

export function pushTables<Items>(
  processor: TableProcessor<Items>,
  tables: { [Table in keyof Items]: Iterable<Items[Table]> },
): void {
  for (const table of Object.keys(tables) as (keyof Items)[]) {
    for (const item of tables[table]) {
      processor.push(table, item);
      if (processor.done(table)) break;
    }
  }
  processor.end();
}
