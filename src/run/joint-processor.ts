import type { ByteProcessor } from "../../templates/bytes/byte-processor.js";
import { SnapshotError } from "../../templates/snapshot.js";
import { oneTableOf, type AnyProcessor, type CreateProcessor } from "./load.js";
import type { Sink } from "./output/sinks.js";
import type { Step } from "./program.js";

export interface Statement {
  readonly step: Step;
  readonly create: CreateProcessor;
  readonly sink: Sink;
}

/** A statement that has not ended, and the tables that it still reads. */
interface Running {
  readonly processor: AnyProcessor;
  readonly tables: Map<string, ByteProcessor>;
}

/**
 * Checkpoints hold a JSON array of these: the snapshot of a statement, null for one without state, or true for one
 * that has ended, and must not give its rows again.
 */
type Saved = string | null | true;

/**
 * Hands each table to the statements that read it. A statement ends as soon as it needs no more input, since the set
 * as a whole may never end.
 */
export function jointProcessor(
  statements: readonly Statement[],
  tables: readonly string[],
  options: Parameters<CreateProcessor>[1],
): AnyProcessor {
  const saved = splitSnapshot(options.snapshot, statements.length);
  const started = statements.map((statement, i) => start(statement, options, saved?.[i]));
  const all = started.filter((each) => each !== undefined);
  const running = new Set(all);
  const readersOf = (table: string): ByteProcessor[] =>
    [...running].flatMap((each) => each.tables.get(table) ?? []);

  function endTable(table: string, isOver: (reader: ByteProcessor) => boolean): void {
    for (const each of running) {
      const reader = each.tables.get(table);
      if (reader && isOver(reader)) {
        each.tables.delete(table);
        reader.end();
      }
      if (each.tables.size > 0) continue;
      running.delete(each);
      each.processor.end();
    }
  }

  const byTable = {
    push(table: string, chunk: Uint8Array) {
      for (const reader of readersOf(table)) reader.push(chunk);
      endTable(table, (reader) => reader.done());
    },
    nextFile: (table: string) => readersOf(table).forEach((reader) => reader.nextFile()),
    done: (table: string) => readersOf(table).every((reader) => reader.done()),
    end: (table?: string) =>
      table === undefined ? running.forEach(({ processor }) => processor.end()) : endTable(table, () => true),
  };
  const snapshots = (): Saved[] =>
    started.map((each) => (each && running.has(each) ? (each.processor.snapshot?.() ?? null) : true));
  const joint = {
    ...(tables.length > 1 ? byTable : { ...oneTableOf(byTable, tables[0]!), end: () => byTable.end() }),
    ...((saved || all.some(({ processor }) => processor.snapshot)) && {
      snapshot: () => JSON.stringify(snapshots()),
    }),
    ...(all.some(({ processor }) => processor.tick) && {
      tick: () => running.forEach(({ processor }) => processor.tick?.()),
    }),
    ...(all.some(({ processor }) => processor.lateRows) && {
      lateRows: () => all.reduce((sum, { processor }) => sum + (processor.lateRows?.() ?? 0), 0),
    }),
  };
  return joint as unknown as AnyProcessor;
}

function start(
  { step, create, sink }: Statement,
  options: Parameters<CreateProcessor>[1],
  saved: Saved | undefined,
): Running | undefined {
  if (saved === true) return undefined;
  // A processor that is restored writes no header, and its sink expects one.
  if (saved) sink.write(Buffer.from(step.header));
  const processor = create((chunk) => sink.write(chunk), { ...options, snapshot: saved ?? undefined });
  if (saved !== undefined && (saved === null) !== (processor.snapshot === undefined)) failSnapshot();
  const readers = step.inputs.map(
    ({ table }) => [table, step.inputs.length > 1 ? oneTableOf(processor, table) : processor] as const,
  );
  return { processor, tables: new Map(readers) };
}

function splitSnapshot(snapshot: string | undefined, count: number): Saved[] | undefined {
  if (snapshot === undefined) return undefined;
  const parts = snapshot.startsWith("[") ? (JSON.parse(snapshot) as Saved[]) : [];
  return parts.length === count ? parts : failSnapshot();
}

function failSnapshot(): never {
  throw new SnapshotError("The snapshot was taken of another query");
}
