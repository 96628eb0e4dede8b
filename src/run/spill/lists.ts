// The rows of an OVER or of a join's build side go to hash partitions whenever they fill their room. A record has
// some rows of one key: the sequence number of the first, their count, the key, and the rows.
import { flushKeys } from "../../../templates/state/key-batch.js";
import { entriesOf } from "../../../templates/state/keyed-table.js";
import {
  copyValues,
  packCopy,
  packNumber,
  placeOfField,
  type Packed,
} from "../../../templates/state/packing.js";
import { clearLists } from "../../../templates/state/partial-state.js";
import { copyFieldsOf, listsOf, startRow, type RowLists } from "../../../templates/state/row-lists.js";
import { cutLists, type TopRows } from "../../../templates/state/top-rows.js";
import type { Account, Budget } from "./budget.js";
import { createPartitions, hashOfKey, type Partitions } from "./partitions.js";
import { listSizer } from "./sizes.js";
import { endRecord, startRecord, type Tape } from "./tapes.js";

export interface PartitionedLists {
  readonly account: Account;
  readonly lists: RowLists;
  readonly top: TopRows | undefined;
  readonly partitions: Partitions;
  /** How many columns of the key are hashed. */
  readonly hashedWidth: number;
  rowCount: number;
}

/** So that no record of a long list is large. */
export const ROWS_A_RECORD = 64;

export function partitionLists(
  budget: Budget,
  lists: RowLists,
  hashedWidth: number,
  top?: TopRows,
): PartitionedLists {
  const account = budget.open({
    size: listSizer(lists),
    spill: () => spillLists(state),
  });
  const state = { account, lists, top, partitions: createPartitions(account), hashedWidth, rowCount: 0 };
  return state;
}

export function spillLists(state: PartitionedLists): void {
  const { lists, top, partitions, hashedWidth } = state;
  const { keys } = lists;
  flushKeys(lists.batch);
  if (top) cutLists(top);
  const entries = entriesOf(keys);
  let next = 0;
  for (const rows of listsOf(lists, entries)) {
    const start = keys.places[entries[next++]!]!;
    const hashed = placeOfField(keys, start, hashedWidth);
    const end = placeOfField(keys, hashed, keys.width - hashedWidth);
    const hash = hashOfKey(keys, start, hashed);
    const tape = partitions.tapeFor(hash);
    for (let from = 0; from < rows.length; from += ROWS_A_RECORD) {
      const record = startRecord(tape, hash);
      packNumber(record, state.rowCount + from);
      packNumber(record, Math.min(ROWS_A_RECORD, rows.length - from));
      packCopy(record, keys, start, end);
      endWithRows(tape, lists, rows, from, ROWS_A_RECORD);
    }
    state.rowCount += rows.length;
  }
  clearLists(lists, top);
}

/** Ends a record with up to `most` rows of a list. */
export function endWithRows(
  tape: Tape,
  lists: RowLists,
  rows: readonly number[],
  from: number,
  most: number,
): void {
  for (let i = from; i < rows.length && i < from + most; i++)
    copyFieldsOf(tape.block, lists, rows[i]!, lists.fields.length);
  endRecord(tape);
}

/** Copies the row at `at` of a block to `lists.row`, in no list. Gives where it ends. */
export function loadRow(lists: RowLists, block: Packed, at: number): number {
  const end = placeOfField(block, at, lists.fields.length);
  startRow(lists);
  copyValues(lists, block, at, end);
  return end;
}
