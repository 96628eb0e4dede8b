import type { OutputMark } from "./checkpoint.js";

/** A row to write, as a line of JSON, or the row whose key is to be deleted. */
export interface Write {
  readonly row: string;
  readonly isTombstone: boolean;
}

export interface Upserts {
  /** Adds what one change means for the topic to `writes`. */
  apply(op: string, key: string, row: string, writes: Write[]): void;
  save(): OutputMark["upserts"];
}

/**
 * Turns a changelog into puts and tombstones. Unless the query is known to have one row for each key, it remembers
 * them as Flink's sink does: a key then shows the latest of its rows that still stands.
 */
export function createUpserts(hasUniqueKeys: boolean, saved: OutputMark["upserts"]): Upserts {
  const standing = new Map(saved);
  /** The write of a -U, which the +U of the same key makes needless. */
  let provisional: { readonly key: string; readonly write: Write } | undefined;

  function retract(key: string, row: string): Write | undefined {
    const rows = standing.get(key) ?? [];
    // A row that holds the clock's time is not retracted as it was added.
    const index = Math.max(0, rows.indexOf(row));
    const others = rows.toSpliced(index, 1);
    if (others.length === 0) return (standing.delete(key), { row, isTombstone: true });
    standing.set(key, others);
    return index === others.length ? { row: others.at(-1)!, isTombstone: false } : undefined;
  }

  return {
    apply(op, key, row, writes) {
      const isAdded = op.startsWith("+");
      if (isAdded && provisional?.key === key && provisional.write === writes.at(-1)) writes.pop();
      if (isAdded && !hasUniqueKeys) standing.set(key, [...(standing.get(key) ?? []), row]);
      const write = isAdded ? { row, isTombstone: false } : retract(key, row);
      if (write) writes.push(write);
      provisional = write && op === "-U" ? { key, write } : undefined;
    },
    save: () => (hasUniqueKeys ? undefined : [...standing]),
  };
}
