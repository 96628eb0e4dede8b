import type { KeptState } from "../snapshot.js";

/** Items with their times. They lie in plain arrays, so that comparing two follows no pointer. */
interface Waiting<Item> {
  readonly times: number[];
  readonly items: Item[];
}

/** What waits for the watermark. Items of one time are released together, in the order in which they came. */
export interface Timeline<Item> {
  /** All that was due up to this time has been released. */
  passed: number;
  /** For the items that come in order, as most do. Those before `head` are gone. */
  readonly queue: Waiting<Item>;
  head: number;
  /** The others, with the earliest on top. Each came after all those of its time in the queue. */
  readonly heap: Waiting<Item> & { readonly serials: number[] };
  serials: number;
  /** The last time that went into the queue, since the timeline was empty. */
  latest: number;
}

export function createTimeline<Item>(): Timeline<Item> {
  const heap = { times: [], items: [], serials: [] };
  return { passed: -Infinity, queue: { times: [], items: [] }, head: 0, heap, serials: 0, latest: -Infinity };
}

export function schedule<Item>(timeline: Timeline<Item>, time: number, item: Item): void {
  const { queue, heap } = timeline;
  if (time >= timeline.latest) {
    queue.times.push((timeline.latest = time));
    queue.items.push(item);
    return;
  }
  const { times, items, serials } = heap;
  let at = times.length;
  for (let parent; at > 0 && times[(parent = (at - 1) >> 1)]! > time; at = parent)
    moveInHeap(heap, parent, at);
  times[at] = time;
  items[at] = item;
  serials[at] = timeline.serials++;
}

function moveInHeap({ times, items, serials }: Timeline<unknown>["heap"], from: number, to: number): void {
  times[to] = times[from]!;
  items[to] = items[from];
  serials[to] = serials[from]!;
}

function takeTop<Item>({ heap }: Timeline<Item>): Item {
  const { times, items, serials } = heap;
  const top = items[0]!;
  const last = times.length - 1;
  const precedes = (a: number, b: number): boolean =>
    times[a] === times[b] ? serials[a]! < serials[b]! : times[a]! < times[b]!;
  let at = 0;
  for (let child = 1; child < last; at = child, child = 2 * at + 1) {
    if (precedes(child + 1, child)) child++;
    if (!precedes(child, last)) break;
    moveInHeap(heap, child, at);
  }
  moveInHeap(heap, last, at);
  times.pop();
  items.pop();
  serials.pop();
  return top;
}

/** Removes the items of the earliest time. */
function takeDue<Item>(timeline: Timeline<Item>, time: number): Item[] {
  const { queue, heap } = timeline;
  const due: Item[] = [];
  while (timeline.head < queue.times.length && queue.times[timeline.head] === time)
    due.push(queue.items[timeline.head++]!);
  while (heap.times.length > 0 && heap.times[0] === time) due.push(takeTop(timeline));
  if (timeline.head === queue.times.length && heap.times.length === 0) timeline.latest = -Infinity;
  if (timeline.head > 64 && 2 * timeline.head > queue.times.length) {
    for (const list of [queue.times, queue.items]) list.splice(0, timeline.head);
    timeline.head = 0;
  }
  return due;
}

/** Releases what is due by `watermark`, the earliest first. */
export function passTimeline<Item>(
  timeline: Timeline<Item>,
  watermark: number,
  release: (items: Item[], time: number) => void,
): void {
  const { queue, heap } = timeline;
  if (watermark > timeline.passed) timeline.passed = watermark;
  while (timeline.head < queue.times.length || heap.times.length > 0) {
    const queued = timeline.head < queue.times.length ? queue.times[timeline.head]! : Infinity;
    const time = heap.times.length > 0 ? Math.min(queued, heap.times[0]!) : queued;
    if (time > watermark) return;
    release(takeDue(timeline, time), time);
  }
}

/** Each time with its items, as they will be released. */
export function scheduled<Item>(timeline: Timeline<Item>): [time: number, items: Item[]][] {
  const { queue, heap } = timeline;
  const copy = {
    ...timeline,
    queue: { times: [...queue.times], items: [...queue.items] },
    heap: { times: [...heap.times], items: [...heap.items], serials: [...heap.serials] },
  };
  const times: [number, Item[]][] = [];
  passTimeline(copy, Infinity, (items, time) => times.push([time, items]));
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
