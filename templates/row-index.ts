import { SnapshotError, type KeptState, type KeyNumbering } from "./snapshot.js";
import { detached } from "./state.js";

/** Stands for the matches of a row that an outer join gives although it has none. */
export const NO_MATCH: readonly undefined[] = [undefined];

/** Stands for the rows of a key where all that matters is that there are some. */
export const SOME_ROWS: object[] = [{}];

export function fileRow<Key, Row>(index: Map<Key, Row[]>, key: Key, row: NoInfer<Row>): void {
  const rows = index.get(key);
  if (rows === undefined) index.set(detached(key), [row]);
  else rows.push(row);
}

/** The same where the key is a number from a `SpanTable`. */
export function fileNumberedRow<Row>(index: Row[][], key: number, row: NoInfer<Row>): void {
  if (key < index.length) index[key]!.push(row);
  else index.push([row]);
}

/** The rows of a key, as a list that is made on first use. */
export function rowsOfKey<Key, Row>(index: Map<Key, Row[]>, key: Key): Row[] {
  let rows = index.get(key);
  if (rows === undefined) index.set(detached(key), (rows = []));
  return rows;
}

/** The lists of rows in a Map of Maps. */
export function* listsIn<Row>(index: Map<unknown, unknown>): Generator<Row[]> {
  for (const inner of index.values()) {
    if (inner instanceof Map) yield* listsIn(inner);
    else yield inner as Row[];
  }
}

/** It has a level for each key: a Map, or an array if one `SpanTable` numbers the only key. */
export type AnyIndex = unknown[] | Map<unknown, unknown>;

/** How the entry of a key stands for rows, each of which is a list of values. */
export interface EntryForm<Entry> {
  rowsIn(entry: Entry): unknown[][];
  add(entry: Entry | undefined, values: unknown[]): Entry;
}

/** The rows in an index, each as its keys and then its `width` values. Without keys the index is the one entry. */
export function keptIndexEntries<Entry>(
  index: AnyIndex,
  levels: (KeyNumbering | null)[],
  width: number,
  form: EntryForm<Entry>,
): KeptState {
  function add(inner: unknown, tuple: unknown[], depth: number): unknown {
    if (depth === levels.length) return form.add(inner as Entry | undefined, tuple.slice(depth));
    const key = levels[depth]?.numberOf(tuple[depth] as string | null) ?? tuple[depth];
    const level = (inner ?? new Map()) as AnyIndex;
    if (Array.isArray(level)) level[key as number] = add(level[key as number], tuple, depth + 1);
    else level.set(key, add(level.get(key), tuple, depth + 1));
    return level;
  }
  return {
    save() {
      const texts = levels.map((level) => level?.texts());
      const tuplesIn = (inner: unknown, keys: unknown[]): unknown[][] =>
        keys.length === levels.length
          ? form.rowsIn(inner as Entry).map((values) => [...keys, ...values])
          : [...(inner as AnyIndex).entries()].flatMap(([key, entry]) =>
              tuplesIn(entry, [...keys, texts[keys.length] ? texts[keys.length]![key as number] : key]),
            );
      return tuplesIn(index, []);
    },
    load(tuples) {
      for (const tuple of tuples) {
        if (tuple.length !== levels.length + width)
          throw new SnapshotError("The snapshot has another layout");
        add(index, tuple, 0);
      }
    },
  };
}

/** The same where an entry is a list of objects. */
export function keptIndex(index: AnyIndex, levels: (KeyNumbering | null)[], fields: string[]): KeptState {
  return keptIndexEntries<Record<string, unknown>[]>(index, levels, fields.length, {
    rowsIn: (rows) => rows.map((row) => fields.map((field) => row[field])),
    add(rows = [], values) {
      rows.push(Object.fromEntries(fields.map((field, i) => [field, values[i]])));
      return rows;
    },
  });
}
