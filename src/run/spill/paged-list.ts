// A partition of an OVER that does not fit stays on disk. The operator's code gets a proxy for its array of rows, which
// brings the block of a row into `lists` when the row is asked for. The blocks that were last used stay there.
import {
  createPacked,
  PACKED_REFERENCE,
  reservePacked,
  skipPacked,
} from "../../../templates/state/packing.js";
import { clearRows, copyFieldsOf, type RowLists } from "../../../templates/state/row-lists.js";
import { orderOfRows } from "../../../templates/state/row-order.js";
import type { Peers } from "../../../templates/state/window-frames.js";
import type { Account } from "./budget.js";
import {
  createTape,
  endOfRecord,
  endRecord,
  endTape,
  FIRST_RECORD,
  nextRecord,
  readBlock,
  startRecord,
  type Tape,
} from "./tapes.js";

export interface PagedList extends Array<number> {
  /** The same rows, for frames. A frame may run through all blocks, and must not evict that of the current row. */
  readonly scanned?: number[];
  /** Stands in for `findPeers`. It must be asked about the rows in their order. */
  readonly peers?: Peers;
}

export interface ListOnDisk {
  /** Moves rows from `lists` to its end, and clears those. */
  add(rows: readonly number[]): void;
  /** `callCount` is that of the OVER, each of whose calls may use a few rows at a time. */
  read(callCount: number): PagedList;
  close(): void;
}

interface Blocks {
  readonly tape: Tape;
  /** The number of each block's first row, and then that of all rows. */
  readonly firsts: number[];
  mostBytes: number;
  mostReferences: number;
}

export function listOnDisk(account: Account, lists: RowLists): ListOnDisk {
  const tape = createTape(account.openFile(), account.blockSize);
  const blocks: Blocks = { tape, firsts: [0], mostBytes: 0, mostReferences: 0 };
  const { firsts } = blocks;
  return {
    add(rows) {
      for (const row of rows) {
        copyFieldsOf(startRecord(tape), lists, row, lists.fields.length);
        blocks.mostBytes = Math.max(blocks.mostBytes, tape.block.end);
        blocks.mostReferences = Math.max(blocks.mostReferences, tape.block.references.length);
        endRecord(tape);
        if (tape.extents.length === 2 * firsts.length) firsts.push(tape.count);
      }
      clearRows(lists);
    },
    read(callCount) {
      endTape(tape);
      if (firsts.at(-1)! < tape.count) firsts.push(tape.count);
      const slotCount = 4 * (callCount + 1);
      const [held, scanned] = [rowFinder(blocks, lists, slotCount), rowFinder(blocks, lists, slotCount)];
      const order = orderOfRows(lists);
      return virtualList(tape.count, held, {
        scanned: virtualList(tape.count, scanned),
        peers: virtualPeers(tape.count, (a, b) => order(scanned(a), scanned(b)) === 0),
      });
    },
    close: tape.file.close,
  };
}

/** A proxy is slow, so it is only the prototype, where no name but those of Array's methods is looked up. */
function virtualList(length: number, itemAt: (index: number) => number, more = {}): number[] {
  const items = new Proxy([], {
    has: () => true,
    get(target, key) {
      const index = typeof key === "string" ? Number(key) : NaN;
      return Number.isNaN(index) ? (Reflect.get(target, key) as unknown) : itemAt(index);
    },
  });
  return Object.setPrototypeOf({ ...more, length }, items) as number[];
}

function virtualPeers(length: number, ties: (a: number, b: number) => boolean): Peers {
  const run = { start: 0, end: 0, rank: 0 };
  const listOf = (field: keyof typeof run): number[] =>
    virtualList(length, (at) => {
      for (; run.end <= at; run.rank++) {
        run.start = run.end++;
        while (run.end < length && ties(run.start, run.end)) run.end++;
      }
      return run[field];
    });
  return { starts: listOf("start"), ends: listOf("end"), ranks: listOf("rank") };
}

/** Room in `lists` for one block. */
interface Slot {
  readonly start: number;
  readonly firstReference: number;
  /** The number of the block's first row, and the place of each. */
  first: number;
  rows: number[];
}

/** Gives a function from the number of a row to its place. That holds until `slotCount` other blocks have been used. */
function rowFinder(blocks: Blocks, lists: RowLists, slotCount: number): (index: number) => number {
  const { tape, firsts } = blocks;
  const block = createPacked();
  /** The last used comes first. */
  const slots: Slot[] = [];

  function emptySlot(): Slot {
    if (slots.length === slotCount) return slots.pop()!;
    const slot = { start: lists.end, firstReference: lists.references.length, first: 0, rows: [] };
    lists.end = reservePacked(lists, blocks.mostBytes) + blocks.mostBytes;
    lists.references.length += blocks.mostReferences;
    return slot;
  }

  function load(index: number): Slot {
    let low = 0;
    for (let high = firsts.length - 1; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (firsts[middle]! <= index) low = middle;
      else high = middle;
    }
    readBlock(block, tape.file, tape.extents[2 * low]!, tape.extents[2 * low + 1]!);
    const slot = Object.assign(emptySlot(), { first: firsts[low]!, rows: [] as number[] });
    block.references.forEach((value, i) => (lists.references[slot.firstReference + i] = value));
    for (let record = FIRST_RECORD; record <= block.end; record = nextRecord(block, record)) {
      slot.rows.push(slot.start + record);
      const end = block.references.length > 0 ? endOfRecord(block, record) : record;
      for (let at = record; at < end; at = skipPacked(block, at))
        if (block.bytes[at] === PACKED_REFERENCE)
          block.view.setInt32(at + 1, block.view.getInt32(at + 1, true) + slot.firstReference, true);
    }
    lists.bytes.set(block.bytes.subarray(0, block.end), slot.start);
    return slot;
  }

  return (index) => {
    let at = 0;
    while (at < slots.length && (index - slots[at]!.first) >>> 0 >= slots[at]!.rows.length) at++;
    if (at === slots.length) slots.unshift(load(index));
    else if (at > 0) slots.unshift(...slots.splice(at, 1));
    return slots[0]!.rows[index - slots[0]!.first]!;
  };
}
