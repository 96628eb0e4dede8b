import { sharedKernels } from "../kernels.js";
import { claimTable, type Memory } from "../memory.js";
import { PIECE_ENDS_BINARY } from "./piece-ends-binary.js";

interface PieceKernel {
  /** Writes at `to` where the next 16 pieces end, or as many as there are. It may write up to 96 numbers. */
  readonly listSome: (start: number, end: number, delimiter: number, to: number) => void;
}

/** Serves one loop over the pieces of a span. It has a list of its own, since the loop's body may overwrite `marks`. */
interface PieceEnds {
  readonly memory: Memory;
  readonly delimiter: number;
  readonly listSome: PieceKernel["listSome"] | undefined;
  readonly table: number;
}

export function pieceEnds(memory: Memory, delimiter: number): PieceEnds {
  const kernel = sharedKernels<PieceKernel>(PIECE_ENDS_BINARY, memory.wasm);
  const table = kernel && claimTable(memory, 4 * 96);
  return {
    memory,
    delimiter,
    listSome: table === undefined ? undefined : kernel?.listSome,
    table: table ?? 0,
  };
}

/** Where the piece at `start` ends. The pieces must be asked for in order, by an `index` from 0. */
export function endOfPiece(
  { memory, delimiter, listSome, table }: PieceEnds,
  index: number,
  start: number,
  end: number,
): number {
  if (listSome === undefined) return memory.find(start, end, delimiter);
  if ((index & 15) === 0) listSome(start, end, delimiter, table);
  return memory.view.getInt32(table + 4 * (index & 15), true);
}
