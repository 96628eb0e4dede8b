import { createPacked } from "./packing.js";
import { addRow, copyFieldsOf, placeOfField, rowsOfEntry, startRow, type RowLists } from "./row-lists.js";
import { cutLists, offerRow, type TopRows } from "./top-rows.js";

/** The state of a sort or an aggregation, as tuples that structured cloning can carry. */
export interface PartialState {
  /** How many rows or groups there are. */
  count(): number;
  take(): unknown[][];
  /** Adds the state of the rows that follow those read so far. */
  merge(tuples: unknown[][]): void;
}

const BLOCK_OF_ROWS = 1024 * 1024;

/** For a sort. A tuple is a block of packed rows, without the words that link them. */
export function partialRows(lists: RowLists, top?: TopRows): PartialState {
  const width = lists.fields.length;
  const rows = (): number[] => rowsOfEntry(top ? cutLists(top) : lists, 0);
  return {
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
        const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
        const block = { bytes, view, end: bytes.length - 4, limit: 0, hasSurrogates, references };
        for (let row = 0; row < block.end; row = placeOfField(block, row, width)) {
          startRow(lists);
          copyFieldsOf(lists, block, row, width);
          if (top) offerRow(top);
          else addRow(lists);
        }
      }
    },
  };
}
