// Looks up many keys of a keyed table at once. They wait in the table, after its own, each at a multiple of four.
import { loadKernels } from "../bytes/kernels.js";
import {
  addKey,
  isCrowded,
  moveSlots,
  recordEntry,
  type KeyedTable,
  type LookupKernel,
} from "./keyed-table.js";
import { LOOKUPS_BINARY } from "./lookups-binary.js";
import { packCopy, packedFrom, takeBuffer } from "./packing.js";

export interface WaitingKeys {
  readonly table: KeyedTable<unknown>;
  /** A key that the table has already gets -1 for its entry. */
  readonly takesOnlyNewKeys: boolean;
  length: number;
  /** Where the first starts. */
  start: number;
  readonly ends: Int32Array;
  readonly entries: Int32Array;
}

/** lookups.wat has these figures too. */
export const KEYS_A_BATCH = 256;
const KEYS_AT = 16384;

/** Adds the keys, and fills `entries`. The table must have had no key removed. */
export function addWaitingKeys(waiting: WaitingKeys): void {
  const { table, length, start, ends, entries } = waiting;
  const kernel = kernelFor(table);
  if (!kernel) return addKeysInTurn(waiting);
  const { lists } = kernel;
  const { size, slots, seed } = table;
  lists.set(ends);
  const known = waiting.takesOnlyNewKeys ? -1 : 0;
  const added = kernel.addKeys(length, start, size, slots.byteOffset, slots.length - 4, seed, known);
  entries.set(lists.subarray(KEYS_A_BATCH, 2 * KEYS_A_BATCH));
  for (let i = 0; i < added; i++) recordEntry(table, size + i, lists[2 * KEYS_A_BATCH + i]!);
  table.next = table.end = lists[2 * KEYS_A_BATCH + added]!;
}

function addKeysInTurn({ table, takesOnlyNewKeys, length, start, ends, entries }: WaitingKeys): void {
  const keys = packedFrom({ bytes: table.bytes.slice(start, table.end + 4), hasSurrogates: false });
  table.next = table.end = start;
  for (let i = 0, at = 0; i < length; at = (ends[i++]! - start + 3) & ~3) {
    const { size } = table;
    packCopy(table, keys, at, ends[i]! - start);
    const entry = addKey(table);
    entries[i] = takesOnlyNewKeys && table.size === size ? -1 : entry;
  }
}

/** Pages that are never written cost little, so a part of a memory gets room to grow many times over. */
function roomFor(size: number): number {
  return Math.min(16 * size, Math.max(2 * size, 2 ** 28), 2 ** 31 - 64) & -64;
}

/**
 * The kernel works on a memory that holds the table's keys and slots. When either outgrows its part, both move to a new
 * memory, since growing one would slow down every typed array in the process.
 */
function kernelFor(table: KeyedTable<unknown>): LookupKernel | null {
  const { kernel, bytes, slots, end } = table;
  if (kernel === null) return null;
  let slotWords = Math.max(slots.length, 2 ** 17);
  while (isCrowded(table.size + KEYS_A_BATCH, slotWords)) slotWords *= 2;
  const held = kernel?.lists.buffer;
  if (bytes.buffer === held && slots.buffer === held && slots.byteOffset + 4 * slotWords <= held.byteLength) {
    if (slotWords > slots.length) moveSlots(table, new Int32Array(held, slots.byteOffset, slotWords));
    return kernel!;
  }
  const keyRoom = roomFor(Math.max(end, 2 ** 18));
  const exports = loadKernels<Pick<LookupKernel, "addKeys"> & { memory: { buffer: ArrayBuffer } }>(
    LOOKUPS_BINARY,
    KEYS_AT + keyRoom + Math.max(roomFor(4 * slotWords), 4 * slotWords),
  );
  if (!exports) return (table.kernel = null);
  const { buffer } = exports.memory;
  takeBuffer(table, new Uint8Array(buffer, KEYS_AT, keyRoom));
  table.bytes.set(bytes.subarray(0, end));
  moveSlots(table, new Int32Array(buffer, KEYS_AT + keyRoom, slotWords));
  return (table.kernel = { addKeys: exports.addKeys, lists: new Int32Array(buffer, 0, KEYS_AT / 4) });
}
