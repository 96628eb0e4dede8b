// What an aggregate with DISTINCT has seen. All groups share one table, in which a key is the number of a group, and
// then the arguments. A snapshot has a Set for each group, whose members are the arguments put through `codec`.
import { throughCodec, type Codec } from "./codecs.js";
import { detached } from "./detached.js";
import { addKeyOf, keyOfEntry, takeEntry, type KeyedTable } from "./keyed-table.js";
import { unpackValue } from "./packing.js";

/** Adds a value to a set, and tells whether it is new. */
export function isFirstSight<T>(seen: Set<T>, value: T): boolean {
  if (seen.has(value)) return false;
  seen.add(detached(value));
  return true;
}

function memberAt(seen: KeyedTable<unknown>, entry: number, codec: Codec | undefined): unknown {
  const [, ...args] = keyOfEntry(seen, entry);
  return throughCodec(codec, "save", args.length > 1 ? args : args[0]);
}

function addMember(
  seen: KeyedTable<unknown>,
  group: number,
  member: unknown,
  codec: Codec | undefined,
): number {
  const args = throughCodec(codec, "load", member);
  return addKeyOf(seen, seen.width > 2 ? [group, ...(args as unknown[])] : [group, args]);
}

export function seenByGroup(seen: KeyedTable<unknown>, groupCount: number, codec?: Codec): Set<unknown>[] {
  const sets = Array.from({ length: groupCount }, () => new Set<unknown>());
  for (let entry = 0; entry < seen.size; entry++)
    sets[unpackValue(seen, seen.places[entry]!) as number]!.add(memberAt(seen, entry, codec));
  return sets;
}

export function addSeen(
  seen: KeyedTable<unknown>,
  group: number,
  members: Set<unknown>,
  codec?: Codec,
): void {
  for (const member of members) addMember(seen, group, member, codec);
}

/** A stream's groups come and go, so each knows its entries. The state of one is the entry before it, or -1. */
export interface SeenValues {
  readonly group: number;
  last: number;
}

/** The numbers of such groups. One that is freed is used again, since a small number makes a short key. */
interface SeenGroups {
  readonly seen: KeyedTable<number>;
  readonly free: number[];
  count: number;
}

export function seenGroups(seen: KeyedTable<number>): SeenGroups {
  return { seen, free: [], count: 0 };
}

export function startSeen(groups: SeenGroups): SeenValues {
  return { group: groups.free.pop() ?? groups.count++, last: -1 };
}

/** Takes the entry that `addKey` gave, and tells whether it is new. */
export function isNewlySeen({ states }: KeyedTable<number>, values: SeenValues, entry: number): boolean {
  if (states[entry] !== undefined) return false;
  states[entry] = values.last;
  values.last = entry;
  return true;
}

export function freeSeen({ seen, free }: SeenGroups, { group, last }: SeenValues): void {
  while (last >= 0) last = takeEntry(seen, last)!;
  free.push(group);
}

export function seenValuesCodec(groups: SeenGroups, codec?: Codec): Codec {
  const { seen } = groups;
  return {
    save({ last }: SeenValues) {
      const members: unknown[] = [];
      for (; last >= 0; last = seen.states[last]!) members.push(memberAt(seen, last, codec));
      return new Set(members.reverse());
    },
    load(members: Set<unknown>) {
      const values = startSeen(groups);
      for (const member of members) isNewlySeen(seen, values, addMember(seen, values.group, member, codec));
      return values;
    },
  };
}
