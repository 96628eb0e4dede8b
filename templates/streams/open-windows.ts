// The keys of all open windows share one table. The first column of a key is its window's slot in a timeline, which
// lists the window's entries.
import type { KeptState } from "../snapshot.js";
import {
  addKey,
  addKeyOf,
  createKeyedTable,
  entriesOf,
  keyOfEntry,
  packKeyOf,
  type KeyedTable,
} from "../state/keyed-table.js";
import { packNumber } from "../state/packing.js";
import { takeEntry } from "./keyed.js";
import { keptTimeline, passTimeline, type Timeline } from "./timeline.js";

/** The entry of the key just packed, in the window of `slot`. */
export function addWindowKey(table: KeyedTable<unknown>, windows: Timeline<number>, slot: number): number {
  const { size } = table;
  const entry = addKey(table);
  if (table.size > size) windows.slots.states[slot]!.push(entry);
  return entry;
}

/** Frees the windows that are due by `watermark`, and emits the state of each of their keys. */
export function closeWindows<State>(
  table: KeyedTable<State>,
  windows: Timeline<number>,
  watermark: number,
  emit: (state: State) => void,
): void {
  passTimeline(windows, watermark, (entries) => {
    // All go before `emit` can throw, or the next window in this slot would find them.
    for (const state of entries.map((entry) => takeEntry(table, entry))) if (state) emit(state);
  });
}

/** `kept` gets a table with the keys of one window. */
export function keptWindows<State>(
  table: KeyedTable<State>,
  windows: Timeline<number>,
  kept: (window: KeyedTable<State>) => KeptState,
): KeptState {
  return keptTimeline(windows, (entries, slot) => {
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
          packNumber(table, slot);
          packKeyOf(table, window, entry);
          table.states[addWindowKey(table, windows, slot)] = window.states[entry];
        }
      },
    };
  });
}
