import { createPacked, packedFrom, placeOfField } from "./packing.js";
import { addRow, clearRows, copyFieldsOf, rowsOfEntry, startRow, type RowLists } from "./row-lists.js";
import { cutLists, offerRow, type TopRows } from "./top-rows.js";

/** The state of a sort or an aggregation as a whole, in a form that structured cloning copies quickly. */
interface StateBlocks<Block = unknown> {
  /** Whether the last digits of a result depend on where the rows were cut into blocks. */
  readonly isRounded: boolean;
  /** Gives the state, and starts afresh. */
  takeBlock(): Block;
  /** Adds the state of the rows that follow those read so far. */
  mergeBlock(block: Block): void;
}

/** The same state also as tuples, which a shuffle can route by their keys. */
export interface PartialState extends StateBlocks {
  /** How many rows or groups there are. */
  count(): number;
  take(): unknown[][];
  merge(tuples: unknown[][]): void;
}

export function clearLists(lists: RowLists, top: TopRows | undefined): void {
  clearRows(lists);
  if (top) [top.referenceCount, top.keptSize] = [lists.references.length, 0];
}

const BLOCK_OF_ROWS = 1024 * 1024;

/** For a sort. A tuple is a block of packed rows, without the words that link them. */
export function partialRows(lists: RowLists, top?: TopRows): PartialState {
  const width = lists.fields.length;
  const rows = (): number[] => rowsOfEntry(top ? cutLists(top) : lists, 0);
  const partial: PartialState = {
    isRounded: false,
    takeBlock() {
      const tuples = partial.take();
      clearLists(lists, top);
      return tuples;
    },
    mergeBlock: (tuples) => partial.merge(tuples as unknown[][]),
    count: () => rows().length,
    take() {
      const blocks = [createPacked()];
      for (const row of rows()) {
        if (blocks.at(-1)!.end > BLOCK_OF_ROWS) blocks.push(createPacked());
        copyFieldsOf(blocks.at(-1)!, lists, row, width);
      }
      return blocks.map(({ bytes, end, hasSurrogates, references }) => [
        bytes.slice(0, end + 4),
        hasSurrogates,
        references,
      ]);
    },
    merge(tuples) {
      for (const [bytes, hasSurrogates, references] of tuples as [Uint8Array, boolean, unknown[]][]) {
        const block = packedFrom({ bytes, hasSurrogates }, references);
        for (let row = 0; row < block.end; row = placeOfField(block, row, width)) {
          startRow(lists);
          copyFieldsOf(lists, block, row, width);
          if (top) offerRow(top);
          else addRow(lists);
        }
      }
    },
  };
  return partial;
}
