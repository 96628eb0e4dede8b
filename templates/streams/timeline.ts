import type { KeptState } from "../snapshot.js";

/** Some items that are due at one time. They came one after another, so a time may have several slots. */
interface TimeSlot<Item> {
  readonly time: number;
  readonly serial: number;
  readonly items: Item[];
  /** In the queue. */
  next: TimeSlot<Item> | undefined;
}

/** What waits for the watermark. Items of one time are released together, in the order in which they came. */
export interface Timeline<Item> {
  /** All that was due up to this time has been released. */
  passed: number;
  /** The ends of a queue, for the slots that come in order, as most do. */
  first: TimeSlot<Item> | undefined;
  last: TimeSlot<Item> | undefined;
  /** The others, with the earliest on top. */
  readonly heap: TimeSlot<Item>[];
  newest: TimeSlot<Item> | undefined;
  serials: number;
}

export function createTimeline<Item>(): Timeline<Item> {
  return { passed: -Infinity, first: undefined, last: undefined, heap: [], newest: undefined, serials: 0 };
}

function compareSlots(a: TimeSlot<unknown>, b: TimeSlot<unknown>): number {
  return a.time - b.time || a.serial - b.serial;
}

export function schedule<Item>(timeline: Timeline<Item>, time: number, item: Item): void {
  const { heap, newest, last } = timeline;
  if (newest?.time === time) return void newest.items.push(item);
  const slot = (timeline.newest = { time, serial: timeline.serials++, items: [item], next: undefined });
  if (!last) timeline.first = timeline.last = slot;
  else if (last.time <= time) timeline.last = last.next = slot;
  else {
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1]!.time > time; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1]!;
    heap[at] = slot;
  }
}

function removeTop(heap: TimeSlot<unknown>[]): void {
  const last = heap.pop()!;
  let at = 0;
  for (let child = 1; child < heap.length; child = 2 * at + 1) {
    if (child + 1 < heap.length && compareSlots(heap[child + 1]!, heap[child]!) < 0) child++;
    if (compareSlots(heap[child]!, last) > 0) break;
    heap[at] = heap[child]!;
    at = child;
  }
  if (heap.length > 0) heap[at] = last;
}

/** Removes the earliest slot, if it is due by `time`. */
function takeDue<Item>(timeline: Timeline<Item>, time: number): TimeSlot<Item> | undefined {
  const { first, heap } = timeline;
  const slot = heap.length > 0 && !(first && compareSlots(first, heap[0]!) < 0) ? heap[0] : first;
  if (!slot || slot.time > time) return undefined;
  if (slot === timeline.newest) timeline.newest = undefined;
  if (slot === timeline.last) timeline.last = undefined;
  if (slot === first) timeline.first = slot.next;
  else removeTop(heap);
  // A dead slot in the old generation would otherwise keep the rest of the queue from dying young.
  slot.next = undefined;
  return slot;
}

/** Releases what is due by `watermark`, the earliest first. */
export function passTimeline<Item>(
  timeline: Timeline<Item>,
  watermark: number,
  release: (items: Item[], time: number) => void,
): void {
  if (watermark > timeline.passed) timeline.passed = watermark;
  for (let slot; (slot = takeDue(timeline, watermark));) {
    const { time, items } = slot;
    for (let more; (more = takeDue(timeline, time));) for (const item of more.items) items.push(item);
    release(items, time);
  }
}

/** Each time with its items, as they will be released. */
export function scheduled<Item>({ first, heap }: Timeline<Item>): [time: number, items: Item[]][] {
  const slots = [...heap];
  for (let slot = first; slot; slot = slot.next) slots.push(slot);
  const times: [number, Item[]][] = [];
  for (const { time, items } of slots.sort(compareSlots)) {
    if (times.at(-1)?.[0] !== time) times.push([time, []]);
    for (const item of items) times.at(-1)![1].push(item);
  }
  return times;
}

/** Puts the time that has passed before the tuples of `kept`. */
export function keptWithTime(timeline: Timeline<unknown>, kept: KeptState): KeptState {
  return {
    save: () => [[timeline.passed], ...kept.save()],
    load([first, ...tuples]) {
      timeline.passed = first![0] as number;
      kept.load(tuples);
    },
  };
}

/** A tuple holds a time and the tuples that `kept` makes of its items. */
export function keptTimeline<Item>(
  timeline: Timeline<Item>,
  kept: (items: Item[], time: number) => KeptState,
): KeptState {
  return keptWithTime(timeline, {
    save: () => scheduled(timeline).map(([time, items]) => [time, kept(items, time).save()]),
    load(tuples) {
      for (const [time, own] of tuples as [number, unknown[][]][]) {
        const items: Item[] = [];
        kept(items, time).load(own);
        for (const item of items) schedule(timeline, time, item);
      }
    },
  });
}
