import { keptRecords, type KeptState } from "../snapshot.js";
import { detached } from "../state.js";

/** The list under `key`, made on first use. */
export function listAt<Key, Item>(lists: Map<Key, Item[]>, key: Key): Item[] {
  let list = lists.get(key);
  if (list === undefined) lists.set(detached(key), (list = []));
  return list;
}

export function keptList<Item>(list: Item[], fields: string[]): KeptState {
  return keptRecords(fields, () => list, list.push.bind(list));
}

/** A record for each key. A tuple is the key and then the fields. */
export function keptEntries<Key, Item>(entries: Map<Key, Item>, fields: string[]): KeptState {
  return keptRecords(
    ["", ...fields],
    () => Array.from(entries, ([key, record]) => ({ "": key, ...record })),
    ({ "": key, ...record }) => entries.set(key, record as Item),
  );
}

/** A list of records for each key. A tuple is the key and then the fields of one record. */
export function keptLists<Key, Item>(lists: Map<Key, Item[]>, fields: string[]): KeptState {
  return keptRecords(
    ["", ...fields],
    () => [...lists].flatMap(([key, list]) => list.map((record) => ({ "": key, ...record }))),
    ({ "": key, ...record }) => listAt(lists, key).push(record as Item),
  );
}

export interface Expiry<Key> extends KeptState {
  /** Call it before a key's state is read. A key that is `written` gets its whole time to live again. */
  use(key: Key, written?: boolean): void;
}

/** Drops the entries of `state` that have not been written for `ttl` milliseconds. */
export function createExpiry<Key>(state: Map<Key, unknown>, ttl: number, now: () => number): Expiry<Key> {
  const writtenAt = new Map<Key, number>();
  let nextSweep = -Infinity;

  function expire(key: Key, time: number): void {
    if (time - (writtenAt.get(key) ?? time) < ttl) return;
    writtenAt.delete(key);
    state.delete(key);
  }

  return {
    use(key, written = true) {
      const time = now();
      if (time >= nextSweep) {
        nextSweep = time + ttl / 2;
        // State from a snapshot that was taken without a time to live starts on its own now.
        for (const each of state.keys()) if (!writtenAt.has(each)) writtenAt.set(each, time);
        for (const each of writtenAt.keys()) expire(each, time);
      }
      expire(key, time);
      if (written) writtenAt.set(detached(key), time);
    },
    save: () => [...writtenAt],
    load: (tuples) => tuples.forEach(([key, time]) => writtenAt.set(key as Key, time as number)),
  };
}
