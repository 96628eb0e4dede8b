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

/**
 * The rows in an index, each as its keys and then its fields. The index has a level for each entry of `levels`, which is
 * a Map, or an array if one `SpanTable` numbers the only key.
 */
export function keptIndex(
  index: unknown[] | Map<unknown, unknown>,
  levels: (KeyNumbering | null)[],
  fields: string[],
): KeptState {
  type Level = typeof index;
  return {
    save() {
      const texts = levels.map((level) => level?.texts());
      const tuplesIn = (level: Level, keys: unknown[]): unknown[][] =>
        keys.length === levels.length
          ? (level as Record<string, unknown>[]).map((row) => [...keys, ...fields.map((field) => row[field])])
          : [...level.entries()].flatMap(([key, inner]) =>
              tuplesIn(inner as Level, [
                ...keys,
                texts[keys.length] ? texts[keys.length]![key as number] : key,
              ]),
            );
      return tuplesIn(index, []);
    },
    load(tuples) {
      for (const tuple of tuples) {
        if (tuple.length !== levels.length + fields.length)
          throw new SnapshotError("The snapshot has another layout");
        const rows = levels.reduce((level: Level, numbering, i) => {
          const key = numbering ? numbering.numberOf(tuple[i] as string | null) : tuple[i];
          if (Array.isArray(level)) return (level[key as number] ??= []) as Level;
          if (!level.has(key)) level.set(key, i === levels.length - 1 ? [] : new Map());
          return level.get(key) as Level;
        }, index);
        (rows as unknown[]).push(
          Object.fromEntries(fields.map((field, i) => [field, tuple[levels.length + i]])),
        );
      }
    },
  };
}
