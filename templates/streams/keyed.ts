import { keptRecords, type KeptState } from "../snapshot.js";
import {
  addKeyOf,
  entriesOf,
  findKey,
  keyOfEntry,
  packKeyOf,
  removeEntry,
  type KeyedTable,
} from "../state/keyed-table.js";

/** The list of an entry, made on first use. */
export function listAt<Item>({ states }: KeyedTable<Item[]>, entry: number): Item[] {
  return (states[entry] ??= []);
}

export function removeIfEmpty(table: KeyedTable<unknown[]>, entry: number): void {
  if (entry >= 0 && !table.states[entry]?.length) removeEntry(table, entry);
}

/** The entry that `table` has for the key of an entry of `from`. Either is -1 for none. */
export function findSameKey(table: KeyedTable<unknown>, from: KeyedTable<unknown>, entry: number): number {
  if (entry < 0) return -1;
  packKeyOf(table, from, entry);
  return findKey(table);
}

/** A key as one value: its only column, a list of several, or null for none. */
export function keyValueAt(table: KeyedTable<unknown>, entry: number): unknown {
  const key = keyOfEntry(table, entry);
  return key.length > 1 ? key : (key[0] ?? null);
}

export function addKeyValue(table: KeyedTable<unknown>, key: unknown): number {
  return addKeyOf(table, table.width > 1 ? (key as unknown[]) : [key]);
}

export function keptList<Item>(list: Item[], fields: string[]): KeptState {
  return keptRecords(fields, () => list, list.push.bind(list));
}

/** A tuple is a key and then the fields of one of its records. */
export function keptByKey<State, Item>(
  table: KeyedTable<State>,
  fields: string[],
  recordsOf: (state: State) => Item[],
  add: (entry: number, record: Item) => void,
): KeptState {
  function keyed(entry: number): Record<string, unknown>[] {
    const [key, state] = [keyValueAt(table, entry), table.states[entry]];
    return state ? recordsOf(state).map((record) => ({ "": key, ...record })) : [];
  }
  return keptRecords(
    ["", ...fields],
    () => entriesOf(table).flatMap(keyed),
    ({ "": key, ...record }) => add(addKeyValue(table, key), record as Item),
  );
}

/** For a table with one record for each key. */
export function keptEntries<Item>(table: KeyedTable<Item>, fields: string[]): KeptState {
  return keptByKey(
    table,
    fields,
    (record) => [record],
    (entry, record) => (table.states[entry] = record),
  );
}

/** For a table with a list of records for each key. */
export function keptLists<Item>(table: KeyedTable<Item[]>, fields: string[]): KeptState {
  return keptByKey(
    table,
    fields,
    (list) => list,
    (entry, record) => listAt(table, entry).push(record),
  );
}
