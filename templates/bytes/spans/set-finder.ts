import { sharedKernels } from "../kernels.js";
import { claimTable, type Memory } from "../memory.js";
import { SETS_BINARY } from "./sets-binary.js";
import { byteSet, findAnyByte } from "./spans.js";

/** Searches ASCII for a character of a first set. It may pass over those that no second and third set's characters follow. */
interface SetFinder {
  readonly findInSets: (start: number, end: number, tables: number) => number;
  readonly tables: number;
}

/** The 16 bytes by which a kernel tells the members of a set. */
export function writeSetTable(memory: Memory, at: number, members: string): void {
  const table = memory.bytes.subarray(at, at + 16).fill(0xff);
  for (const character of members)
    table[character.charCodeAt(0) & 15]! &= ~(1 << (character.charCodeAt(0) >> 4));
}

/** For one, two or three sets. */
export function setFinder(memory: Memory, ...sets: string[]): SetFinder {
  const kernels = sharedKernels<Pick<SetFinder, "findInSets">>(SETS_BINARY, memory.wasm);
  const tables = kernels && claimTable(memory, 48);
  if (!kernels || tables === undefined) {
    const first = byteSet(sets[0]!);
    return { findInSets: (start, end) => findAnyByte(memory.bytes, first, start, end), tables: 0 };
  }
  sets.forEach((members, i) => writeSetTable(memory, tables + 16 * i, members));
  return { findInSets: kernels.findInSets, tables };
}

export function findInSets(finder: SetFinder, start: number, end: number): number {
  return finder.findInSets(start, end, finder.tables);
}
