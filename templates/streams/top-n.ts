import type { KeptState } from "../snapshot.js";
import { addKey, createKeyedTable, removeEntry, type KeyedTable } from "../state/keyed-table.js";
import { packNumber, packScalar } from "../state/packing.js";
import { identityOf } from "../values/compare.js";
import { firstPlace, type Change } from "./changes.js";
import { keptByKey, listAt, removeIfEmpty } from "./keyed.js";

/** How the first rows of a partition are kept. Of rows that tie, the earlier comes first unless `newestFirst`. */
export interface Ranking<Row> {
  readonly count: number;
  order: (a: Row, b: Row) => number;
  emit: (op: Change, row: Row, rank: number) => void;
  /** A row whose rank changes is updated. Otherwise rows only enter and leave. */
  readonly showsRank?: boolean;
  readonly newestFirst?: boolean;
}

/** Emits the changes of the first rows, after one has entered or left them at place `at`. */
function emitShift<Row>(
  before: Row[],
  after: Row[],
  at: number,
  hasEntered: boolean,
  ranking: Ranking<Row>,
): void {
  const { count, emit, showsRank } = ranking;
  if (!showsRank) {
    const [left, entered] = hasEntered ? [count - 1, at] : [at, count - 1];
    if (left < before.length) emit("-D", before[left]!, left + 1);
    if (entered < after.length) emit("+I", after[entered]!, entered + 1);
    return;
  }
  for (let i = at; i < Math.max(before.length, after.length); i++) {
    const [old, row] = [before[i], after[i]];
    if (old) emit(row ? "-U" : "-D", old, i + 1);
    if (row) emit(old ? "+U" : "+I", row, i + 1);
  }
}

/** For rows that are never taken back, so that only the first need be kept. */
export function addRanked<Row>(rows: Row[], row: Row, ranking: Ranking<Row>): void {
  const { count, order, newestFirst = false } = ranking;
  const at = firstPlace(rows, (other) => (order(other, row) || Number(newestFirst)) > 0);
  if (at >= count) return;
  const before = rows.slice();
  rows.splice(at, 0, row);
  if (rows.length > count) rows.pop();
  emitShift(before, rows, at, true, ranking);
}

interface RankEntry<Row> {
  readonly row: Row;
  /** Orders the rows that tie. */
  readonly serial: number;
  /** Its entry in the table of equal rows. */
  readonly content: number;
}

/** All the rows of a partition in order, cut into blocks so that a change moves few of them. */
export type RankBlocks<Row> = RankEntry<Row>[][];

interface Rankings<Row> {
  add(partition: number, row: Row): void;
  remove(partition: number, row: Row): void;
  /** For a partition that has expired. */
  free(blocks: RankBlocks<Row>): void;
  /** A tuple is a key and the fields of one row. The rows of a key are in order. */
  kept(fields: string[]): KeptState;
}

const LARGEST_BLOCK = 64;

/** For rows of `width` fields that may be taken back, so that any of them may come to be among the first. */
export function createRankings<Row>(
  partitions: KeyedTable<RankBlocks<Row>>,
  width: number,
  ranking: Ranking<Row>,
): Rankings<Row> {
  const { count, order, newestFirst } = ranking;
  const equalRows = createKeyedTable<RankEntry<Row>[]>(1 + width);
  let serials = 0;

  function contentOf(partition: number, row: Row): number {
    packNumber(equalRows, partition);
    for (const field in row) {
      const value = row[field];
      packScalar(equalRows, typeof value === "object" && value !== null ? identityOf(value) : value);
    }
    return addKey(equalRows);
  }

  function firstRows(blocks: RankBlocks<Row>): Row[] {
    const rows: Row[] = [];
    for (const block of blocks) {
      for (const { row } of block) if (rows.push(row) > count) return rows.slice(0, count);
    }
    return rows;
  }

  /** Puts an entry in its place, or takes it from there. */
  function move(blocks: RankBlocks<Row>, entry: RankEntry<Row>, enters: boolean, emits: boolean): void {
    const isReached = (other: RankEntry<Row>): boolean =>
      (order(other.row, entry.row) || other.serial - entry.serial) >= 0;
    const place = Math.min(
      blocks.length - 1,
      firstPlace(blocks, (each) => each.length === 0 || isReached(each.at(-1)!)),
    );
    const block = blocks[place]!;
    const at = firstPlace(block, isReached);
    let rank = at;
    for (let i = 0; i < place && rank < count; i++) rank += blocks[i]!.length;
    const before = emits && rank < count ? firstRows(blocks) : undefined;
    if (enters) block.splice(at, 0, entry);
    else block.splice(at, 1);
    if (block.length > LARGEST_BLOCK) blocks.splice(place + 1, 0, block.splice(LARGEST_BLOCK / 2));
    if (block.length === 0) blocks.splice(place, 1);
    if (before) emitShift(before, firstRows(blocks), rank, enters, ranking);
  }

  function add(partition: number, row: Row, emits = true): void {
    const entry = { row, serial: newestFirst ? -++serials : ++serials, content: contentOf(partition, row) };
    listAt(equalRows, entry.content).push(entry);
    move((partitions.states[partition] ??= [[]]), entry, true, emits);
  }

  const rowsOf = (blocks: RankBlocks<Row>): Row[] => blocks.flat().map(({ row }) => row);
  return {
    add,
    remove(partition, row) {
      const content = contentOf(partition, row);
      // There is none if its state has expired.
      const entry = equalRows.states[content]?.shift();
      removeIfEmpty(equalRows, content);
      try {
        if (entry) move(partitions.states[partition]!, entry, false, true);
      } finally {
        removeIfEmpty(partitions, partition);
      }
    },
    free(blocks) {
      for (const { content } of blocks.flat()) if (equalRows.states[content]) removeEntry(equalRows, content);
    },
    kept: (fields) => ({
      save: keptByKey(partitions, fields, rowsOf, add).save,
      load: (tuples) =>
        keptByKey(partitions, fields, rowsOf, (partition, row) => add(partition, row, false)).load(
          newestFirst ? tuples.reverse() : tuples,
        ),
    }),
  };
}

/** Keeps the first `count` rows in order, where nothing is emitted before all have come. */
export function keepInOrder<Row>(
  rows: Row[],
  row: Row,
  count: number,
  order: (a: Row, b: Row) => number,
): void {
  const at = firstPlace(rows, (other) => order(other, row) > 0);
  if (at < count) rows.splice(at, 0, row);
  if (rows.length > count) rows.pop();
}

export function emitRanks<Row>(rows: Row[], emit: (row: Row, rank: number) => void): void {
  rows.forEach((row, i) => emit(row, i + 1));
}
