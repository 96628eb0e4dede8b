import type { KeptState } from "../snapshot.js";
import { addKey, createKeyedTable, entriesOf, type KeyedTable } from "../state/keyed-table.js";
import { packNumber } from "../state/packing.js";
import { keyValueAt, takeEntry } from "./keyed.js";

/** What waits for the watermark: a list for each time at which something is due. Its entry is that time's slot. */
export interface Timeline<Item> {
  /** All that was due up to this time has been released. */
  passed: number;
  readonly slots: KeyedTable<Item[]>;
  /** By slot. */
  readonly times: number[];
  /** The slots as a binary heap, with the earliest on top. */
  readonly due: number[];
  /** The slot that was last asked for, since rows come roughly in order. */
  recent: number;
}

export function createTimeline<Item>(): Timeline<Item> {
  return { passed: -Infinity, slots: createKeyedTable(1), times: [NaN], due: [], recent: 0 };
}

export function slotAt(timeline: Timeline<unknown>, time: number): number {
  if (timeline.times[timeline.recent] !== time) timeline.recent = addSlot(timeline, time);
  return timeline.recent;
}

function addSlot({ slots, times, due }: Timeline<unknown>, time: number): number {
  packNumber(slots, time);
  const slot = addKey(slots);
  if (slots.states[slot]) return slot;
  slots.states[slot] = [];
  times[slot] = time;
  let at = due.length;
  for (; at > 0 && times[due[(at - 1) >> 1]!]! > time; at = (at - 1) >> 1) due[at] = due[(at - 1) >> 1]!;
  return (due[at] = slot);
}

export function dueAt<Item>(timeline: Timeline<Item>, time: number): Item[] {
  return timeline.slots.states[slotAt(timeline, time)]!;
}

function takeEarliest({ due, times }: Timeline<unknown>): number {
  const earliest = due[0]!;
  const last = due.pop()!;
  let at = 0;
  for (let child = 1; child < due.length; child = 2 * at + 1) {
    if (child + 1 < due.length && times[due[child + 1]!]! < times[due[child]!]!) child++;
    if (times[due[child]!]! >= times[last]!) break;
    due[at] = due[child]!;
    at = child;
  }
  if (due.length > 0) due[at] = last;
  return earliest;
}

/** Releases and frees the slots that are due by `watermark`, the earliest first. */
export function passTimeline<Item>(
  timeline: Timeline<Item>,
  watermark: number,
  release: (items: Item[], time: number) => void,
): void {
  const { slots, times, due } = timeline;
  if (watermark > timeline.passed) timeline.passed = watermark;
  while (due.length > 0 && times[due[0]!]! <= watermark) {
    const slot = takeEarliest(timeline);
    const time = times[slot]!;
    times[slot] = NaN;
    release(takeEntry(slots, slot)!, time);
  }
}

/** Puts the time that has passed before the tuples of `kept`. */
export function keptWithTime(timeline: { passed: number }, kept: KeptState): KeptState {
  return {
    save: () => [[timeline.passed], ...kept.save()],
    load([first, ...tuples]) {
      timeline.passed = first![0] as number;
      kept.load(tuples);
    },
  };
}

/** A tuple holds a slot's time and its own tuples. */
export function keptTimeline<Item>(
  timeline: Timeline<Item>,
  kept: (items: Item[], slot: number) => KeptState,
): KeptState {
  const { slots } = timeline;
  const keptAt = (slot: number): KeptState => kept(slots.states[slot]!, slot);
  return keptWithTime(timeline, {
    save: () => entriesOf(slots).map((slot) => [keyValueAt(slots, slot), keptAt(slot).save()]),
    load(tuples) {
      for (const [time, own] of tuples) keptAt(slotAt(timeline, time as number)).load(own as unknown[][]);
    },
  });
}
