// Gives partitioned lists in the order of `listsOf`: by when the first column of their key was first seen, then the
// first two, and so on. A pass for each column but the last puts that sequence number in front of the records.
import { addKey, clearTable, createKeyedTable } from "../../../templates/state/keyed-table.js";
import {
  copyValues,
  packCopy,
  packNumber,
  placeOfField,
  skipPacked,
  unpackValue,
  type Packed,
} from "../../../templates/state/packing.js";
import { clearLists } from "../../../templates/state/partial-state.js";
import { clearRows, listsOf, type RowLists } from "../../../templates/state/row-lists.js";
import type { SortColumn } from "../../../templates/state/row-order.js";
import { sortRows } from "../../../templates/state/sort.js";
import { cutLists, type TopRows } from "../../../templates/state/top-rows.js";
import type { Account, Budget, Watch } from "./budget.js";
import {
  endWithRows,
  loadRow,
  partitionLists,
  ROWS_A_RECORD,
  spillLists,
  type PartitionedLists,
} from "./lists.js";
import { listOnDisk, type ListOnDisk, type PagedList } from "./paged-list.js";
import { createPartitions, hashOfKey, shrinkTable, type Partitions } from "./partitions.js";
import { BYTES_TO_ORDER_A_ROW, sizeOfRows } from "./sizes.js";
import { ASCENDING, sortedRuns, type Cursor, type SortedRuns } from "./sorted-runs.js";
import { eachRecord, endOfRecord, endRecord, startRecord, type Tape } from "./tapes.js";

export interface SpilledLists {
  readonly watch: Watch;
  /** Stands in for `sortedListsOf` and its like, unless all rows are in memory. */
  read(): Iterable<PagedList> | undefined;
}

export function spillOver(budget: Budget, lists: RowLists, callCount: number, top?: TopRows): SpilledLists {
  const state = partitionLists(budget, lists, Math.min(1, lists.keys.width), top);
  const { account } = state;
  let runs: SortedRuns | undefined;
  return {
    watch: account.watch,
    read() {
      if (account.endFilling() && account.hasSpilled) {
        spillLists(state);
        runs = orderLists(state);
      }
      return runs && readLists(state, runs, callCount);
    },
  };
}

/** A list has a rank for each column of its key. The last is the sequence number of its first row. */
function rankCountOf({ keys }: RowLists): number {
  return Math.max(1, keys.width);
}

/**
 * Closes the partitions. A record of the runs is the ranks of a list, a count, and so many of its rows, sorted.
 * `isLeftOut` is given the sequence number of a row.
 */
export function orderLists(state: PartitionedLists, isLeftOut?: (sequence: number) => boolean): SortedRuns {
  const { account, lists } = state;
  const rankCount = rankCountOf(lists);
  let partitions = state.hashedWidth > 1 ? byFirstColumn(account, state.partitions) : state.partitions;
  for (let ranked = 0; ranked < rankCount - 1; ranked++) partitions = withRank(account, partitions, ranked);

  const runs = sortedRuns(account, [...Array<SortColumn>(rankCount + 1).fill(ASCENDING), ...lists.order]);
  shrinkTable(lists.keys);
  for (const partition of partitions.read()) orderPartition(state, partition, runs, isLeftOut);
  partitions.close();
  return runs;
}

/**
 * A list that doesn't fit becomes several runs, with a record for each row, so that their merge sorts it. Of a Top-N
 * each run keeps its own first rows, and the filter on the rank drops those too many.
 */
function orderPartition(
  { account, lists, top }: PartitionedLists,
  partition: Tape,
  runs: SortedRuns,
  isLeftOut: ((sequence: number) => boolean) | undefined,
): void {
  clearLists(lists, top);
  const { keys, end: emptyEnd } = lists;
  const [rankCount, emptyReferences, room] = [rankCountOf(lists), lists.references.length, account.room()];
  const recordSize = partition.size / partition.count;
  const ranks: number[] = [];
  let [size, isSplit] = [0, false];

  function writeRun(): void {
    if (top) cutLists(top);
    const entries = [...keys.places.keys()].filter((entry) => keys.states[entry] !== undefined);
    if (rankCount > 1) entries.sort((a, b) => compareRanks(ranks, a * rankCount, b * rankCount));
    runs.add((tape) => {
      let next = 0;
      for (const unsorted of listsOf(lists, entries)) {
        const [rows, start] = [sortRows(lists, unsorted), entries[next++]! * rankCount];
        for (let from = 0, most = isSplit ? 1 : ROWS_A_RECORD; from < rows.length; from += most) {
          const record = startRecord(tape);
          for (let i = 0; i < rankCount; i++) packNumber(record, ranks[start + i]!);
          packNumber(record, Math.min(most, rows.length - from));
          endWithRows(tape, lists, rows, from, most);
        }
      }
    });
  }

  eachRecord(partition, (block, record) => {
    const sequenceAt = placeOfField(block, record, rankCount - 1);
    const countAt = skipPacked(block, sequenceAt);
    const key = skipPacked(block, countAt);
    let at = placeOfField(block, key, keys.width);
    packCopy(keys, block, key, at);
    const entry = addKey(keys);
    for (let rank = record; ranks.length < keys.size * rankCount; rank = skipPacked(block, rank))
      ranks.push(unpackValue(block, rank) as number);
    const sequence = unpackValue(block, sequenceAt) as number;
    const count = unpackValue(block, countAt) as number;
    for (let i = 0; i < count; i++) {
      at = loadRow(lists, block, at);
      if (!isLeftOut?.(sequence + i)) lists.batch.take(entry, lists.row);
    }
    size += recordSize + (count * BYTES_TO_ORDER_A_ROW) / keys.size;
    if (size <= room || top?.isSingle) return;
    isSplit = true;
    writeRun();
    top?.bounds.fill(-1);
    top?.leads.fill(NaN);
    [lists.end, lists.references.length, keys.states.length, size] = [emptyEnd, emptyReferences, 0, 0];
  });
  writeRun();
}

/** No two keys have the same last rank. */
function compareRanks(ranks: readonly number[], a: number, b: number): number {
  while (a !== b && ranks[a] === ranks[b]) [a, b] = [a + 1, b + 1];
  return ranks[a]! - ranks[b]!;
}

/** Starts a record in the partition of the first `width` columns of the key at `key`. */
function startByPrefix(partitions: Partitions, block: Packed, key: number, width: number): Tape {
  const hash = hashOfKey(block, key, placeOfField(block, key, width));
  const tape = partitions.tapeFor(hash);
  startRecord(tape, hash);
  return tape;
}

function byFirstColumn(account: Account, from: Partitions): Partitions {
  const to = createPartitions(account);
  for (const partition of from.read())
    eachRecord(partition, (block, record) => {
      const tape = startByPrefix(to, block, placeOfField(block, record, 2), 1);
      copyValues(tape.block, block, record, endOfRecord(block, record));
      endRecord(tape);
    });
  from.close();
  return to;
}

/** The records have `ranked` ranks, and are partitioned by one more column than that. Both figures go up by one. */
function withRank(account: Account, from: Partitions, ranked: number): Partitions {
  const to = createPartitions(account);
  const prefixes = createKeyedTable<number>(ranked + 1);
  function entryOf(block: Packed, key: number): number {
    packCopy(prefixes, block, key, placeOfField(block, key, prefixes.width));
    return addKey(prefixes);
  }
  for (const partition of from.read()) {
    eachRecord(partition, (block, record) => {
      const at = placeOfField(block, record, ranked);
      const entry = entryOf(block, placeOfField(block, at, 2));
      prefixes.states[entry] = Math.min(prefixes.states[entry] ?? Infinity, unpackValue(block, at) as number);
    });
    eachRecord(partition, (block, record) => {
      const at = placeOfField(block, record, ranked);
      const key = placeOfField(block, at, 2);
      const tape = startByPrefix(to, block, key, ranked + 2);
      packCopy(tape.block, block, record, at);
      packNumber(tape.block, prefixes.states[entryOf(block, key)]!);
      copyValues(tape.block, block, at, endOfRecord(block, record));
      endRecord(tape);
    });
    clearTable(prefixes);
  }
  from.close();
  return to;
}

/** Each list comes back into `lists`, where the operator's code reads it. */
export function* readLists(
  { account, lists }: PartitionedLists,
  runs: SortedRuns,
  callCount: number,
): Generator<PagedList> {
  const next = runs.merge();
  const [lastRank, room] = [rankCountOf(lists) - 1, account.room()];
  const sequenceOf = ({ block, record }: Cursor): unknown =>
    unpackValue(block, placeOfField(block, record, lastRank));
  shrinkTable(lists.keys);
  for (let cursor = next(); cursor;) {
    if (lists.end > account.blockSize || lists.references.length > 0) clearRows(lists);
    let rows: number[] = [];
    let onDisk: ListOnDisk | undefined;
    for (const own = sequenceOf(cursor); cursor && sequenceOf(cursor) === own; cursor = next()) {
      const most = onDisk ? account.blockSize : room;
      if (rows.length > 0 && sizeOfRows(lists, 1) + BYTES_TO_ORDER_A_ROW * rows.length > most) {
        (onDisk ??= listOnDisk(account, lists)).add(rows);
        rows = [];
      }
      const { block, record } = cursor;
      const countAt = placeOfField(block, record, lastRank + 1);
      let at = skipPacked(block, countAt);
      for (let count = unpackValue(block, countAt) as number; count > 0; count--) {
        at = loadRow(lists, block, at);
        rows.push(lists.row);
      }
    }
    onDisk?.add(rows);
    yield onDisk?.read(callCount) ?? rows;
    onDisk?.close();
  }
}
