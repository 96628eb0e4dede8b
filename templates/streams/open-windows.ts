// The keys of all open windows share one table. The first column of a key is the time at which its window is due,
// and a timeline has the entries of each such time.
import type { KeptState } from "../snapshot.js";
import {
  addKey,
  addKeyOf,
  createKeyedTable,
  entriesOf,
  keyOfEntry,
  packKeyOf,
  takeEntry,
  type KeyedTable,
} from "../state/keyed-table.js";
import { packNumber } from "../state/packing.js";
import { keptTimeline, passTimeline, schedule, type Timeline } from "./timeline.js";

/** The entry of the key just packed, in the window that is `due` then. */
export function addWindowKey(table: KeyedTable<unknown>, windows: Timeline<number>, due: number): number {
  const { size } = table;
  const entry = addKey(table);
  if (table.size > size) schedule(windows, due, entry);
  return entry;
}

/** Frees the windows that are due by `watermark`, and emits the state of each of their keys. */
export function closeWindows<State>(
  table: KeyedTable<State>,
  windows: Timeline<number>,
  watermark: number,
  emit: (state: State) => void,
  free?: (state: State) => void,
): void {
  passTimeline(windows, watermark, (entries) => {
    // All go before `emit` can throw, or the rest would stay for ever.
    const states = entries.map((entry) => takeEntry(table, entry));
    if (free) for (const state of states) if (state) free(state);
    for (const state of states) if (state) emit(state);
  });
}

/** `kept` gets a table with the keys of one window. */
export function keptWindows<State>(
  table: KeyedTable<State>,
  windows: Timeline<number>,
  kept: (window: KeyedTable<State>) => KeptState,
): KeptState {
  return keptTimeline(windows, (entries, due) => {
    const window = createKeyedTable<State>(table.width - 1);
    return {
      save() {
        for (const entry of entries)
          window.states[addKeyOf(window, keyOfEntry(table, entry).slice(1))] = table.states[entry];
        return kept(window).save();
      },
      load(tuples) {
        kept(window).load(tuples);
        for (const entry of entriesOf(window)) {
          packNumber(table, due);
          packKeyOf(table, window, entry);
          entries.push(addKey(table));
          table.states[entries.at(-1)!] = window.states[entry];
        }
      },
    };
  });
}
