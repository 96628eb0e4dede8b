// The state of a grouping on its way to another processor. A thread hands over the groups of a range as one block,
// with no string or object for each. A shuffle takes a tuple for each: its key, its fields, and its DISTINCT values.
import { createKeyBatch, flushKeys, submitKey } from "./key-batch.js";
import { addKeyOf, clearTable, keyOfEntry, type KeyedTable } from "./keyed-table.js";
import {
  packCopy,
  packedFrom,
  packNumber,
  placeOfField,
  skipPacked,
  unpackValue,
  type Packed,
} from "./packing.js";
import type { PartialState } from "./partial-state.js";

type Fields = readonly ArrayLike<unknown>[];

interface KeyBlock {
  readonly bytes: Uint8Array;
  readonly hasSurrogates: boolean;
  readonly places: Int32Array;
}

interface GroupBlock {
  readonly keys: KeyBlock;
  readonly fields: Fields;
  readonly seen: readonly KeyBlock[];
}

/** The state and the code of one grouping. */
export interface Grouping {
  /** Without keys it is an empty one of no columns, and the one group has entry 0. */
  readonly table: KeyedTable<unknown>;
  readonly isRounded: boolean;
  flush(): void;
  /** Each field of the state, by entry. */
  fields(): unknown[][];
  /** Adds the group at `from` of a block to that of an entry, except for its DISTINCT calls. */
  merge(entry: number, fields: Fields, from: number): void;
  /** Puts that group in the place of an entry's. */
  load(entry: number, fields: Fields, from: number): void;
  /** Without keys: starts the one group afresh. */
  readonly reset?: () => void;
  readonly distinctCalls: readonly DistinctCall[];
}

interface DistinctCall {
  /** Its table: see distinct-values.ts. */
  readonly seen: KeyedTable;
  /** Adds the value at a place to a group. */
  readonly add: (entry: number, packed: Packed, at: number) => void;
  /** Takes all values from a group. */
  readonly reset: (entry: number) => void;
  /** If not, it only counts them. */
  readonly readsValues: boolean;
}

export function groupCountOf(table: KeyedTable<unknown>): number {
  return table.width === 0 ? 1 : table.size;
}

function takeKeys(table: KeyedTable<unknown>): KeyBlock {
  const { bytes, next, hasSurrogates, places } = table;
  const block = { bytes: bytes.slice(0, next + 4), hasSurrogates, places: new Int32Array(places) };
  clearTable(table);
  return block;
}

function copyField(values: unknown[]): ArrayLike<unknown> {
  return values.every((value) => typeof value === "number") ? new Float64Array(values) : values.slice();
}

function addSeenEntry({ seen, add }: DistinctCall, entry: number, group: number): void {
  add(group, seen, skipPacked(seen, seen.places[entry]!));
}

export function partialGroups(grouping: Grouping): PartialState {
  const { table, distinctCalls } = grouping;
  let [fields, entries]: [Fields, Int32Array] = [[], new Int32Array(1)];
  const merges = createKeyBatch(table, (entry, from: number) => {
    entries[from] = entry;
    grouping.merge(entry, fields, from);
  });
  const additions = distinctCalls.map((call) =>
    createKeyBatch(call.seen, (entry, group: number) => addSeenEntry(call, entry, group), true),
  );
  return {
    isRounded: grouping.isRounded,
    takeBlock(): GroupBlock {
      grouping.flush();
      const taken = grouping.fields().map(copyField);
      grouping.reset?.();
      return { keys: takeKeys(table), fields: taken, seen: distinctCalls.map(({ seen }) => takeKeys(seen)) };
    },
    mergeBlock(block: GroupBlock) {
      grouping.flush();
      const { places } = block.keys;
      const keys = packedFrom(block.keys);
      [fields, entries] = [block.fields, new Int32Array(places.length + 1)];
      if (table.width === 0) grouping.merge(0, fields, 0);
      for (let from = 0; from < places.length; from++) {
        packCopy(table, keys, places[from]!, placeOfField(keys, places[from]!, table.width));
        submitKey(merges, from);
      }
      flushKeys(merges);
      additions.forEach((batch, i) => {
        const values = packedFrom(block.seen[i]!);
        for (const place of block.seen[i]!.places) {
          const group = entries[unpackValue(values, place) as number]!;
          packNumber(batch.table, group);
          packCopy(
            batch.table,
            values,
            skipPacked(values, place),
            placeOfField(values, place, batch.table.width),
          );
          submitKey(batch, group);
        }
        flushKeys(batch);
      });
    },
    count: () => (grouping.flush(), groupCountOf(table)),
    take: () => tuplesOf(grouping),
    merge(tuples) {
      grouping.flush();
      for (const tuple of tuples) mergeTuple(grouping, tuple);
    },
  };
}

function tuplesOf(grouping: Grouping): unknown[][] {
  const { table, distinctCalls } = grouping;
  grouping.flush();
  const fields = grouping.fields();
  const tuples = Array.from({ length: groupCountOf(table) }, (_, entry) => [
    ...keyOfEntry(table, entry),
    ...fields.map((field) => field[entry]),
    ...distinctCalls.map(() => []),
  ]);
  distinctCalls.forEach(({ seen }, i) => {
    for (let entry = 0; entry < seen.size; entry++) {
      const [group, ...args] = keyOfEntry(seen, entry);
      (tuples[group as number]!.at(i - distinctCalls.length) as unknown[]).push(...args);
    }
  });
  return tuples;
}

function mergeTuple(grouping: Grouping, tuple: unknown[]): void {
  const { table, distinctCalls } = grouping;
  const group = table.width === 0 ? 0 : addKeyOf(table, tuple);
  grouping.merge(
    group,
    tuple.slice(table.width).map((field) => [field]),
    0,
  );
  distinctCalls.forEach((call, i) => {
    const { seen } = call;
    const values = tuple.at(i - distinctCalls.length) as unknown[];
    for (let at = 0; at < values.length; at += seen.width - 1) {
      const { size } = seen;
      const entry = addKeyOf(seen, [group, ...values.slice(at, at + seen.width - 1)]);
      if (seen.size > size) addSeenEntry(call, entry, group);
    }
  });
}
