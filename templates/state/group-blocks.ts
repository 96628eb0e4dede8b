// A thread hands over the groups of a range as one block, with no string or object for each, and then starts afresh.
import { createKeyBatch, flushKeys, submitKey } from "./key-batch.js";
import { clearTable, type KeyedTable } from "./keyed-table.js";
import { packCopy, packedFrom, packNumber, skipPacked, unpackValue, type Packed } from "./packing.js";
import type { StateBlocks } from "./partial-state.js";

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

/** The code of one grouping. */
interface Grouping {
  readonly isRounded: boolean;
  flush(): void;
  /** Each field of the state, by entry. */
  fields(): unknown[][];
  /** Adds the group at `from` of a block to that of an entry. */
  merge(entry: number, fields: Fields, from: number): void;
  /** For each DISTINCT: its `DistinctValues`, and what adds the value at a place of those to a group. */
  readonly seen: readonly (readonly [KeyedTable, (entry: number, place: number) => void])[];
}

function takeKeys(table: KeyedTable<unknown>): KeyBlock {
  const { bytes, next, hasSurrogates, places } = table;
  const block = { bytes: bytes.slice(0, next + 4), hasSurrogates, places: new Int32Array(places) };
  clearTable(table);
  return block;
}

/** Packs the last `count` columns of a key, which start at `at`. */
function packColumns(table: Packed, keys: Packed, at: number, count: number): void {
  let end = at;
  for (let i = 0; i < count; i++) end = skipPacked(keys, end);
  packCopy(table, keys, at, end);
}

function copyField(values: unknown[]): ArrayLike<unknown> {
  return values.every((value) => typeof value === "number") ? new Float64Array(values) : values.slice();
}

/** Without keys, the table is an empty one of no columns, and the one group has entry 0. */
export function groupBlocks(groups: KeyedTable<unknown>, grouping: Grouping): StateBlocks<GroupBlock> {
  let [fields, entries]: [Fields, Int32Array] = [[], new Int32Array(1)];
  const merges = createKeyBatch(groups, (entry, from: number) => {
    entries[from] = entry;
    grouping.merge(entry, fields, from);
  });
  const additions = grouping.seen.map(([table, add]) =>
    createKeyBatch(
      table,
      (entry, group: number) => add(group, skipPacked(table, table.places[entry]!)),
      true,
    ),
  );
  return {
    isRounded: grouping.isRounded,
    takeBlock() {
      grouping.flush();
      const taken = grouping.fields().map(copyField);
      return { keys: takeKeys(groups), fields: taken, seen: additions.map(({ table }) => takeKeys(table)) };
    },
    mergeBlock(block) {
      grouping.flush();
      const { places } = block.keys;
      const keys = packedFrom(block.keys);
      [fields, entries] = [block.fields, new Int32Array(places.length + 1)];
      if (groups.width === 0) grouping.merge(0, fields, 0);
      for (let from = 0; from < places.length; from++) {
        packColumns(groups, keys, places[from]!, groups.width);
        submitKey(merges, from);
      }
      flushKeys(merges);
      additions.forEach((batch, i) => {
        const values = packedFrom(block.seen[i]!);
        for (const place of block.seen[i]!.places) {
          const group = entries[unpackValue(values, place) as number]!;
          packNumber(batch.table, group);
          packColumns(batch.table, values, skipPacked(values, place), batch.table.width - 1);
          submitKey(batch, group);
        }
        flushKeys(batch);
      });
    },
  };
}
