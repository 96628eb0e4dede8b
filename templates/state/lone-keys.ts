// Most keys are one short text, which a small table mostly has. These find such a key without packing it.
import { FEW_KEYS, findKey, hashOfShortKey, slotOfShortKey, type KeyedTable } from "./keyed-table.js";
import { packSpan, packText } from "./packing.js";

/** Three words for each length of a text, which keep its tag and its bytes. */
const KEY_MASKS = new Int32Array(
  Uint8Array.from({ length: 144 }, (_, i) => (i % 12 <= i / 12 ? 0xff : 0)).buffer,
);

/** `packSpan`, for the only column of a key. */
export function packLoneSpan(table: KeyedTable<unknown>, view: DataView, start: number, end: number): void {
  if (
    table.size >= FEW_KEYS ||
    table.isBatched ||
    start < 0 ||
    end - start >= 12 ||
    !findsShortSpan(table, view, start, end - start)
  )
    packSpan(table, view, start, end);
}

function findsShortSpan(table: KeyedTable<unknown>, view: DataView, start: number, length: number): boolean {
  const first = (length | (view.getInt32(start, true) << 8)) & KEY_MASKS[3 * length]!;
  const second = view.getInt32(start + 3, true) & KEY_MASKS[3 * length + 1]!;
  const third = view.getInt32(start + 7, true) & KEY_MASKS[3 * length + 2]!;
  const { slots, seed } = table;
  table.found =
    slots[slotOfShortKey(slots, hashOfShortKey(seed, first, second, third), first, second, third)]! - 1;
  return table.found >= 0;
}

/** `packText`, for the only column of a key. Rows in the order of time often have the key of the row before. */
export function packLoneText(table: KeyedTable<unknown>, text: string | null): void {
  if (table.size >= FEW_KEYS || table.isBatched) return packText(table, text);
  if (text !== table.lastText || table.lastEntry < 0) {
    packText(table, text);
    table.lastText = text;
    table.lastEntry = findKey(table);
  }
  table.found = table.lastEntry;
  if (table.found < 0) packText(table, text);
}
