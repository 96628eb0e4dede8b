import { failRow, isOwnFailure, type RowError } from "./row-error.js";
import { hasFields, showGiven } from "./row-input.js";

export interface Options {
  /** Takes each row that fails, which is then skipped. Without it the error is thrown. */
  onError?: ((error: RowError) => void) | undefined;
  /** The clock, in milliseconds since 1970. It is `Date.now` otherwise. */
  now?: (() => number) | undefined;
  /** Draws a number from 0 up to 1, for RAND and UUID. */
  random?: (() => number) | undefined;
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
  if (!isOwnFailure(error)) throw error;
  error.line ??= line;
  if (!options.onError) throw error;
  options.onError(error);
}

export function failEnded(): never {
  throw new Error("This processor has ended, and takes no more input");
}

export function checkRow(row: unknown): void {
  if (!hasFields(row)) failRow(`a row must be an object, not ${showGiven(row)}`);
}

/** What a query does with the rows of one table. */
interface RowSteps<Row> extends Partial<Processor<Row>> {
  /** The state is half changed while `emit` runs, so `emit` must not push. */
  readonly hasState?: boolean;
}

/** Numbers the rows, so that a failure can say which one it was, and refuses a push that comes out of turn. */
export function rowProcessor<Row>(options: Options, steps: RowSteps<Row>): Processor<Row> {
  const { push, end, done = (): boolean => false, hasState = false } = steps;
  let [count, isBusy, isEnded] = [0, false, false];
  return {
    push(row) {
      if (isEnded) failEnded();
      if (isBusy) throw new Error("A query that keeps state can't be pushed to from inside `emit`");
      const line = ++count;
      isBusy = hasState;
      try {
        if (!hasFields(row) && !done()) checkRow(row);
        push?.(row);
        isBusy = false;
      } catch (error) {
        isBusy = false;
        reportFailure(error, line, options);
      }
    },
    end() {
      if (isEnded) return;
      isEnded = true;
      end?.();
    },
    done,
  };
}

/** What a module throws for a table that has ended, or that its query doesn't read. */
export function failClosedTable(table: PropertyKey, isKnown: boolean): never {
  throw new Error(`The query has no open table named ${String(table)}${isKnown ? ": it has ended" : ""}`);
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
  finish?: () => void,
): TableProcessor<Items> {
  const open = new Set(Object.keys(tables) as (keyof Items)[]);
  return {
    push(table, item) {
      if (!open.has(table)) failClosedTable(table, Object.hasOwn(tables, table));
      tables[table].push(item);
    },
    end(table) {
      for (const name of table === undefined ? [...open] : [table]) {
        if (!open.delete(name)) continue;
        tables[name].end();
        if (open.size === 0) finish?.();
      }
    },
    done: (table) => tables[table].done(),
  };
}

export function runRows<Item, Row, Given>(
  create: (emit: (row: Row) => void, options: Given) => Processor<Item>,
  rows: Iterable<Item>,
  options: Given,
): Row[] {
  const results: Row[] = [];
  const processor = create((row) => results.push(row), options);
  for (const row of rows) {
    processor.push(row);
    if (processor.done()) break;
  }
  processor.end();
  return results;
}

/** Where a join has a best `order`, each table is ended in its turn. Otherwise they are read as given, and end together. */
export function runTables<Items, Row, Given>(
  create: (emit: (row: Row) => void, options: Given) => TableProcessor<Items>,
  tables: { [Table in keyof Items]: Iterable<Items[Table]> },
  options: Given,
  order?: readonly (keyof Items)[],
): Row[] {
  const results: Row[] = [];
  const processor = create((row) => results.push(row), options);
  for (const table of order ?? (Object.keys(tables) as (keyof Items)[])) {
    const rows = order && processor.done(table) ? [] : tables[table];
    if (!rows) throw new TypeError(`The input has no table named ${String(table)}`);
    for (const item of rows) {
      processor.push(table, item);
      if (processor.done(table)) break;
    }
    if (order) processor.end(table);
  }
  processor.end();
  return results;
}
