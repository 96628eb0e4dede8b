import type { KeptState } from "../snapshot.js";
import { detached } from "../state.js";
import { identityOf } from "../values/compare.js";
import { firstPlace, type Change } from "./changes.js";
import { keptLists, listAt } from "./keyed.js";

/** How the first rows of a partition are kept. Of rows that tie, the earlier comes first unless `newestFirst`. */
export interface Ranking<Row> {
  readonly count: number;
  order(a: Row, b: Row): number;
  give(op: Change, row: Row, rank: number): void;
  /** A row whose rank changes is updated. Otherwise rows only enter and leave. */
  readonly showsRank?: boolean;
  readonly newestFirst?: boolean;
}

/** Gives the changes of the first rows, after one has entered or left them at place `at`. */
function giveShift<Row>(
  before: Row[],
  after: Row[],
  at: number,
  hasEntered: boolean,
  ranking: Ranking<Row>,
): void {
  const { count, give, showsRank } = ranking;
  if (!showsRank) {
    const [left, entered] = hasEntered ? [count - 1, at] : [at, count - 1];
    if (left < before.length) give("-D", before[left]!, left + 1);
    if (entered < after.length) give("+I", after[entered]!, entered + 1);
    return;
  }
  for (let i = at; i < Math.max(before.length, after.length); i++) {
    const [old, row] = [before[i], after[i]];
    if (old) give(row ? "-U" : "-D", old, i + 1);
    if (row) give(old ? "+U" : "+I", row, i + 1);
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
  giveShift(before, rows, at, true, ranking);
}

interface RankEntry<Row> {
  readonly row: Row;
  /** Orders the rows that tie. */
  readonly serial: number;
}

/** All the rows of a partition in order, cut into blocks so that a change moves few of them. */
interface RankBlocks<Row> {
  readonly blocks: RankEntry<Row>[][];
  readonly byContent: Map<string, RankEntry<Row>[]>;
}

export interface Rankings<Row> {
  readonly partitions: Map<unknown, unknown>;
  add(key: unknown, row: Row): void;
  remove(key: unknown, row: Row): void;
  /** A tuple is a key and the fields of one row. The rows of a key are in order. */
  kept(fields: string[]): KeptState;
}

const LARGEST_BLOCK = 512;

/** For rows that may be taken back, so that any of them may come to be among the first. */
export function createRankings<Row>(ranking: Ranking<Row>): Rankings<Row> {
  const { count, order, newestFirst } = ranking;
  const partitions = new Map<unknown, RankBlocks<Row>>();
  let serials = 0;

  function firstRows(blocks: RankEntry<Row>[][]): Row[] {
    const rows: Row[] = [];
    for (const block of blocks) {
      for (const { row } of block) if (rows.push(row) > count) return rows.slice(0, count);
    }
    return rows;
  }

  /** Puts an entry in its place, or takes it from there. */
  function move(blocks: RankEntry<Row>[][], entry: RankEntry<Row>, enters: boolean, gives: boolean): void {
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
    const before = gives && rank < count ? firstRows(blocks) : undefined;
    if (enters) block.splice(at, 0, entry);
    else block.splice(at, 1);
    if (block.length > LARGEST_BLOCK) blocks.splice(place + 1, 0, block.splice(LARGEST_BLOCK / 2));
    if (block.length === 0) blocks.splice(place, 1);
    if (before) giveShift(before, firstRows(blocks), rank, enters, ranking);
  }

  function add(key: unknown, row: Row, gives = true): void {
    if (!partitions.has(key)) partitions.set(detached(key), { blocks: [[]], byContent: new Map() });
    const { blocks, byContent } = partitions.get(key)!;
    const entry = { row, serial: newestFirst ? -++serials : ++serials };
    listAt(byContent, identityOf(row)).push(entry);
    move(blocks, entry, true, gives);
  }

  return {
    partitions,
    add,
    remove(key, row) {
      const content = identityOf(row);
      const partition = partitions.get(key);
      const equal = partition?.byContent.get(content);
      // Its state has expired.
      if (!partition || !equal) return;
      const entry = equal.shift()!;
      if (equal.length === 0) partition.byContent.delete(content);
      if (partition.byContent.size === 0) partitions.delete(key);
      move(partition.blocks, entry, false, true);
    },
    kept: (fields) => ({
      save() {
        const lists = Array.from(
          partitions,
          ([key, { blocks }]) => [key, blocks.flat().map(({ row }) => row)] as const,
        );
        return keptLists(new Map(lists), fields).save();
      },
      load(tuples) {
        const lists = new Map<unknown, Row[]>();
        keptLists(lists, fields).load(tuples);
        for (const [key, rows] of lists)
          for (const row of newestFirst ? rows.reverse() : rows) add(key, row, false);
      },
    }),
  };
}

/** Keeps the first `count` rows in order, where nothing is given before all have come. */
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

export function giveRanks<Row>(
  partitions: Map<unknown, Row[]>,
  give: (row: Row, rank: number) => void,
): void {
  for (const rows of partitions.values()) rows.forEach((row, i) => give(row, i + 1));
}
