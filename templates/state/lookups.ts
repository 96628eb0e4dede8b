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

/**
 * The kernel works on a memory that holds the table's keys and slots. When either outgrows its part, both move to a new
 * memory, since growing one would slow down every typed array in the process.
 */
function kernelFor(table: KeyedTable<unknown>): LookupKernel | null {
  const { kernel, bytes, slots, end } = table;
  const size = table.size + KEYS_A_BATCH;
  if (
    kernel === null ||
    (kernel?.bytes === bytes && kernel.slots === slots && !isCrowded(size, slots.length))
  )
    return kernel;
  let slotWords = Math.max(slots.length, 2 ** 17);
  while (isCrowded(size, slotWords)) slotWords *= 2;
  // Pages that are never written cost nothing.
  const room = Math.min(4 * end + 2 ** 20, 2 ** 31 - 64) & -64;
  const exports = loadKernels<Pick<LookupKernel, "addKeys"> & { memory: { buffer: ArrayBuffer } }>(
    LOOKUPS_BINARY,
    KEYS_AT + room + 4 * slotWords,
  );
  if (!exports) return (table.kernel = null);
  const { buffer } = exports.memory;
  takeBuffer(table, new Uint8Array(buffer, KEYS_AT, room));
  table.bytes.set(bytes.subarray(0, end));
  moveSlots(table, new Int32Array(buffer, KEYS_AT + room, slotWords));
  const lists = new Int32Array(buffer, 0, KEYS_AT / 4);
  return (table.kernel = { addKeys: exports.addKeys, lists, bytes: table.bytes, slots: table.slots });
}
