import { failClosedTable, type Processor, type TableProcessor } from "./processor.js";
import { hasFields } from "./row-input.js";
import { SnapshotError, type KeptState } from "./snapshot.js";

type PassReader<Item> = Processor<Item> & { nextFile?(): void };

/** The tables that are read together, and what follows once they have all ended. */
interface Pass<Items> {
  readonly tables: { readonly [Table in keyof Items]?: PassReader<Items[Table]> };
  readonly finish?: () => void;
}

export interface Passes<Items> extends TableProcessor<Items> {
  nextFile(table: keyof Items): void;
  /** Promises that a table will be pushed anew for each pass that reads it, so that none of it is held. */
  repeat(table: keyof Items): void;
  readonly progress: PassProgress<Items>;
}

interface PassProgress<Items> {
  pass: number;
  readonly ended: Set<keyof Items>;
  /** The input that a later pass will read. A `null` parts two files. */
  readonly held: Map<keyof Items, unknown[]>;
  /** While held input is read: its table, and which of that table's files it is. */
  replay?: { readonly table: keyof Items; file: number } | undefined;
}

/**
 * A join needs the whole of one side before the rows of the other can pass it. Input that comes before its pass is
 * held until then, as `copy` gives it, so the tables may be pushed in any order.
 */
export function inPasses<Items>(
  passes: Pass<Items>[],
  copy: <Table extends keyof Items>(item: Items[Table], table: Table) => unknown,
): Passes<Items> {
  const tablesIn = (pass: Pass<Items>): (keyof Items)[] => Object.keys(pass.tables) as (keyof Items)[];
  const lastPass = new Map(passes.flatMap((pass, i) => tablesIn(pass).map((table) => [table, i] as const)));
  const progress: PassProgress<Items> = { pass: 0, ended: new Set(), held: new Map() };
  const { ended, held } = progress;
  const startsWithoutTables = tablesIn(passes[0]!).length === 0;
  const repeated = new Set<keyof Items>();
  const readerOf = <Table extends keyof Items>(table: Table): PassReader<Items[Table]> | undefined =>
    passes[progress.pass]?.tables[table];
  const isReadLater = (table: keyof Items): boolean => lastPass.get(table)! > progress.pass;

  function heldOf(table: keyof Items): unknown[] | undefined {
    if (!lastPass.has(table) || ended.has(table)) failClosedTable(table, ended.has(table));
    if (startsWithoutTables && progress.pass === 0) advance();
    if (!isReadLater(table) || repeated.has(table)) return undefined;
    if (!held.has(table)) held.set(table, []);
    return held.get(table);
  }

  function advance(): void {
    for (let pass; (pass = passes[progress.pass]) && tablesIn(pass).every((table) => ended.has(table));) {
      for (const table of tablesIn(pass)) if (repeated.has(table) && isReadLater(table)) ended.delete(table);
      const next = passes[++progress.pass];
      pass.finish?.();
      for (const table of next ? tablesIn(next) : []) {
        const [reader, items] = [readerOf(table)!, held.get(table) ?? []];
        if (!isReadLater(table)) held.delete(table);
        progress.replay = { table, file: 0 };
        for (const item of items) {
          if (item === null) {
            reader.nextFile?.();
            progress.replay.file++;
          } else reader.push(item as Items[keyof Items]);
        }
        progress.replay = undefined;
        if (ended.has(table)) reader.end();
      }
    }
  }

  return {
    push(table, item) {
      heldOf(table)?.push(copy(item, table));
      readerOf(table)?.push(item);
    },
    nextFile(table) {
      heldOf(table)?.push(null);
      readerOf(table)?.nextFile?.();
    },
    end(table) {
      for (const name of table === undefined ? [...lastPass.keys()] : [table]) {
        if (ended.has(name)) continue;
        ended.add(name);
        readerOf(name)?.end();
        advance();
      }
    },
    done: (table) =>
      ended.has(table) ||
      ((!isReadLater(table) || repeated.has(table)) && (readerOf(table)?.done() ?? false)),
    repeat: (table) => void repeated.add(table),
    progress,
  };
}

/** The passes of a query that reads one table several times, as the processor of that table. */
export function soleTable<Items>(
  passes: Passes<Items>,
  table: keyof Items,
): Processor<Items[keyof Items]> & { nextFile(): void; repeat(): void; progress: PassProgress<Items> } {
  return {
    push: (item) => passes.push(table, item),
    nextFile: () => passes.nextFile(table),
    end: () => passes.end(table),
    done: () => passes.done(table),
    repeat: () => passes.repeat(table),
    progress: passes.progress,
  };
}

/** Copies the fields of a row that the query reads, since the caller may change the row after pushing it. */
export function copyFields(fields: Record<string, string[]>): (row: unknown, table: PropertyKey) => unknown {
  return (row, table) => {
    // What is no row fails in its turn. A `null` would pass for the end of a file.
    if (!hasFields(row)) return row ?? String(row);
    const own = fields[table as string]!.filter(
      (field) => !(field in Object.prototype) || Object.hasOwn(row, field),
    );
    return Object.fromEntries(own.map((field) => [field, row[field]]));
  };
}

/** The pass and the tables that have ended, and then a tuple for each held item. */
export function keptPasses<Items>({ progress }: Passes<Items>, holdsBytes: boolean): KeptState {
  const { ended, held } = progress;
  return {
    save: () => [
      [progress.pass, ...ended],
      ...[...held].flatMap(([table, items]) => items.map((item) => [table, item])),
    ],
    load([head, ...items]) {
      progress.pass = head![0] as number;
      for (const table of head!.slice(1)) ended.add(table as keyof Items);
      for (const [table, item] of items as [keyof Items, unknown][]) {
        if (item !== null && item instanceof Uint8Array !== holdsBytes)
          throw new SnapshotError(
            `The snapshot holds input that only the ${holdsBytes ? "row" : "byte"} path can read`,
          );
        if (!held.has(table)) held.set(table, []);
        held.get(table)!.push(item);
      }
    },
  };
}
