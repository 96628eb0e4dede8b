// What an aggregate with DISTINCT has seen in groups that come and go. All groups share one table, in which the first
// column of a key is the number of its owner.
import { throughCodec, type Codec } from "../snapshot.js";
import { addKey, createKeyedTable, keyOfEntry, type KeyedTable } from "../state/keyed-table.js";
import { packNumber, packScalar } from "../state/packing.js";
import { takeEntry } from "./keyed.js";

export interface SeenTable {
  /** The state of an entry is the entry that its owner saw before, or -1. */
  readonly table: KeyedTable<number>;
  owners: number;
  readonly freeOwners: number[];
}

/** One group's part of the table. */
export interface SeenValues {
  readonly owner: number;
  last: number;
}

export function createSeenTable(): SeenTable {
  return { table: createKeyedTable(2), owners: 0, freeOwners: [] };
}

export function startSeen(all: SeenTable): SeenValues {
  return { owner: all.freeOwners.pop() ?? all.owners++, last: -1 };
}

/** Adds the key just packed, and tells whether it is new. */
export function isNewlySeen({ table }: SeenTable, seen: SeenValues): boolean {
  const { size } = table;
  const entry = addKey(table);
  if (table.size === size) return false;
  table.states[entry] = seen.last;
  seen.last = entry;
  return true;
}

export function freeSeen({ table, freeOwners }: SeenTable, { owner, last }: SeenValues): void {
  while (last >= 0) last = takeEntry(table, last)!;
  freeOwners.push(owner);
}

/** Snapshots have a group's values as a Set. */
export function seenTableCodec(all: SeenTable, codec?: Codec): Codec {
  const { table } = all;
  return {
    save({ last }: SeenValues) {
      const values: unknown[] = [];
      for (; last >= 0; last = table.states[last]!)
        values.push(throughCodec(codec, "save", keyOfEntry(table, last)[1]));
      return new Set(values.reverse());
    },
    load(values: Set<unknown>) {
      const seen = startSeen(all);
      for (const value of values) {
        packNumber(table, seen.owner);
        packScalar(table, throughCodec(codec, "load", value));
        isNewlySeen(all, seen);
      }
      return seen;
    },
  };
}
