import type { KeptState } from "../snapshot.js";

/** State that waits for the watermark: a slot for each time at which something is due. */
export interface Timeline<Slot> {
  /** All that was due up to this time has been released. */
  passed: number;
  readonly slots: Map<number, Slot>;
  /** The times of the slots, as a binary heap. */
  readonly due: number[];
  readonly createSlot: () => Slot;
}

export function createTimeline<Slot>(createSlot: () => Slot): Timeline<Slot> {
  return { passed: -Infinity, slots: new Map(), due: [], createSlot };
}

export function slotAt<Slot>({ slots, due, createSlot }: Timeline<Slot>, time: number): Slot {
  let slot = slots.get(time);
  if (slot === undefined) {
    slots.set(time, (slot = createSlot()));
    let at = due.length;
    for (; at > 0 && due[(at - 1) >> 1]! > time; at = (at - 1) >> 1) due[at] = due[(at - 1) >> 1]!;
    due[at] = time;
  }
  return slot;
}

function takeEarliest(due: number[]): number {
  const earliest = due[0]!;
  const last = due.pop()!;
  let at = 0;
  for (let child = 1; child < due.length; child = 2 * at + 1) {
    if (child + 1 < due.length && due[child + 1]! < due[child]!) child++;
    if (due[child]! >= last) break;
    due[at] = due[child]!;
    at = child;
  }
  if (due.length > 0) due[at] = last;
  return earliest;
}

/** Releases and frees the slots that are due by `watermark`, the earliest first. */
export function passTimeline<Slot>(
  timeline: Timeline<Slot>,
  watermark: number,
  release: (slot: Slot) => void,
): void {
  const { slots, due } = timeline;
  if (watermark > timeline.passed) timeline.passed = watermark;
  while (due.length > 0 && due[0]! <= watermark) {
    const time = takeEarliest(due);
    const slot = slots.get(time)!;
    slots.delete(time);
    release(slot);
  }
}

/** The first tuple holds the time that has passed. Each other holds a slot's time and its tuples. */
export function keptTimeline<Slot>(timeline: Timeline<Slot>, kept: (slot: Slot) => KeptState): KeptState {
  return {
    save: () => [
      [timeline.passed],
      ...Array.from(timeline.slots, ([time, slot]) => [time, kept(slot).save()]),
    ],
    load([first, ...slots]) {
      timeline.passed = first![0] as number;
      for (const [time, tuples] of slots) kept(slotAt(timeline, time as number)).load(tuples as unknown[][]);
    },
  };
}
