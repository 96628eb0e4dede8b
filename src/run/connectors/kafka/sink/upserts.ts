import { rowOf } from "../../../../ir/types.js";
import type { OutputMark } from "../checkpoint.js";
import { CANONICAL, cellOfJson, jsonOfCell, type List } from "../formats/cells.js";
import { parseJsonTree } from "../formats/json-tree.js";
import { recordColumnsOf, type KafkaTarget } from "../table.js";

/** A row to write, or the row whose key is to be deleted. */
export interface Write {
  readonly row: List;
  readonly isTombstone: boolean;
}

export interface Upserts {
  /** Adds what one change means for the topic to `writes`. */
  apply(op: string, row: List, writes: Write[]): void;
  save(): OutputMark["upserts"];
}

/**
 * Turns a changelog into puts and tombstones. Unless the query is known to have one row for each key, it remembers
 * them as Flink's sink does: a key then shows the latest of its rows that still stands.
 */
export function createUpserts(target: KafkaTarget, saved: OutputMark["upserts"] = []): Upserts {
  const { columns, changes, key: layout } = target;
  const type = rowOf(
    columns.map((name) => ({
      name,
      type: recordColumnsOf(target).find(({ column }) => column === name)!.type,
    })),
  );
  // Rows are remembered as a checkpoint holds them.
  const spelling = {
    ...CANONICAL,
    nullKey: "nullKey" in target.value.format ? target.value.format.nullKey : undefined,
  };
  const jsonOf = (row: List): string => jsonOfCell(row, type, spelling);
  const rowIn = (json: string): List => cellOfJson(parseJsonTree(json, ""), type, "") as List;
  const keyPlaces = layout!.fields.map(({ column }) => columns.indexOf(column));
  const keyOf = (row: List): string => JSON.stringify(keyPlaces.map((place) => row[place]));
  const standing = new Map(saved.map(([, rows]) => [keyOf(rowIn(rows[0]!)), rows]));
  /** The write of a -U, which the +U of the same key makes needless. */
  let provisional: { readonly key: string; readonly write: Write } | undefined;

  function retract(key: string, row: List): Write | undefined {
    const rows = standing.get(key) ?? [];
    if (rows.length <= 1) return (standing.delete(key), { row, isTombstone: true });
    // A row that holds the clock's time is not retracted as it was added.
    const index = Math.max(0, rows.indexOf(jsonOf(row)));
    const others = rows.toSpliced(index, 1);
    standing.set(key, others);
    return index === others.length ? { row: rowIn(others.at(-1)!), isTombstone: false } : undefined;
  }

  return {
    apply(op, row, writes) {
      const key = keyOf(row);
      const isAdded = op.startsWith("+");
      if (isAdded && provisional?.key === key && provisional.write === writes.at(-1)) writes.pop();
      if (isAdded && !changes!.hasUniqueKeys) standing.set(key, [...(standing.get(key) ?? []), jsonOf(row)]);
      const write = isAdded ? { row, isTombstone: false } : retract(key, row);
      if (write) writes.push(write);
      provisional = write && op === "-U" ? { key, write } : undefined;
    },
    save: () => (changes!.hasUniqueKeys ? undefined : [...standing]),
  };
}
