import type { KeptState } from "../snapshot.js";
import { entriesOf, removeEntry, type KeyedTable } from "../state/keyed-table.js";
import { addKeyValue, keyValueAt } from "./keyed.js";

export interface Expiry extends KeptState {
  /**
   * Call it before an entry's state is read, or with -1 for a row that has none. If that state has expired it is
   * cleared, and the entry stays. One that is `written` gets its whole time to live again.
   */
  use(entry: number, written?: boolean): void;
}

/** Drops the states that have not been written for `ttl` milliseconds. `free` is told of each. */
export function createExpiry<State>(
  table: KeyedTable<State>,
  ttl: number,
  now: () => number,
  free?: (state: State) => void,
): Expiry {
  const { states, places } = table;
  const writtenAt: (number | undefined)[] = [];
  let nextSweep = -Infinity;

  function expire(entry: number, time: number): boolean {
    // State from a snapshot that was taken without a time to live starts on its own now.
    if (time - (writtenAt[entry] ??= time) < ttl) return false;
    if (states[entry]) free?.(states[entry]);
    states[entry] = undefined;
    return true;
  }

  return {
    use(entry, written = true) {
      const time = now();
      if (time >= nextSweep) {
        nextSweep = time + ttl / 2;
        for (let each = 0; each < places.length; each++)
          if (each !== entry && places[each]! >= 0 && expire(each, time)) removeEntry(table, each);
      }
      if (entry < 0) return;
      expire(entry, time);
      if (written) writtenAt[entry] = time;
    },
    save: () =>
      entriesOf(table).flatMap((entry) =>
        states[entry] && writtenAt[entry] !== undefined ? [[keyValueAt(table, entry), writtenAt[entry]]] : [],
      ),
    load(tuples) {
      // A join's key that holds a NULL may be there as null, although it has no state.
      for (const [key, time] of tuples)
        if (key !== null || table.width < 2) writtenAt[addKeyValue(table, key)] = time as number;
    },
  };
}
