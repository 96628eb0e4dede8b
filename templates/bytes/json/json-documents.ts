import { failRow } from "../../row-error.js";
import type { Memory } from "../memory.js";
import { skipJsonSpace } from "./json-syntax.js";

/** Where a reader stands among objects that don't keep to one a line: outside any array, or after one of these in it. */
export type JsonPlace = "outside" | "[" | "item" | ",";

/**
 * The position of the last byte of the value at `start`, or `end` if that is still to come. Only brackets and
 * quotes are looked at. A value that is cut off ends with its line, if what follows can't be part of it.
 */
function findValueEnd(memory: Memory, start: number, end: number): number {
  const { bytes } = memory;
  let [depth, arrays, previous] = [0, 0, 0];
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    if (byte === 0x22) {
      for (at++; at < end && bytes[at] !== 0x22; at += bytes[at] === 0x5c ? 2 : 1)
        if (bytes[at] === 0x0a) return at;
    } else if (byte === 0x7b || byte === 0x5b) {
      const isExpected =
        at === start || previous === 0x3a || (arrays > 0 && (previous === 0x5b || previous === 0x2c));
      if (!isExpected && bytes[at - 1]! <= 0x20) return at - 1;
      depth++;
      if (byte === 0x5b) arrays++;
    } else if (depth === 0) {
      if (byte === 0x2c || byte === 0x5d || byte === 0x0a) return Math.max(start, at - 1);
    } else if (byte === 0x7d || byte === 0x5d) {
      if (--depth === 0) return at;
      if (byte === 0x5d) arrays--;
    }
    if (byte > 0x20) previous = byte;
  }
  return end;
}

/** Whether a file is an array of objects, or has objects that share a line or take several. Undefined if more must arrive first. */
export function isJsonDocument(memory: Memory, start: number, end: number, empties = 0): boolean | undefined {
  const { bytes } = memory;
  const first = skipJsonSpace(bytes, start, end);
  const second = skipJsonSpace(bytes, first + 1, end);
  if (first < end && bytes[first] !== 0x7b && bytes[first] !== 0x5b) return false;
  if (second >= end) return undefined;
  if (bytes[first] === 0x5b) return bytes[second] === 0x7b || bytes[second] === 0x5d;
  const lineEnd = memory.find(first, end, 0x0a);
  const last = findValueEnd(memory, first, lineEnd);
  const next = skipJsonSpace(bytes, last + 1, end);
  if (last < lineEnd && next < lineEnd) return bytes[next] === 0x7b;
  if (lineEnd === end) return undefined;
  // An empty object takes one line in any layout, so a later one must tell.
  if (last < lineEnd)
    return last === second && empties < 100 && isJsonDocument(memory, lineEnd, end, empties + 1);
  // A first line that is cut off is followed by an object of its own.
  return next >= end ? undefined : bytes[next] !== 0x7b || next > lineEnd + 1;
}

/** Frames white space, a bracket or comma of the array, or a value. Gives the position of its last byte, or `end`. */
export function frameJsonPiece(memory: Memory, start: number, end: number, place: JsonPlace): number {
  const { bytes } = memory;
  const after = skipJsonSpace(bytes, start, end);
  // A last CR waits, since it may be half of a line end.
  const stop = after === end && bytes[end - 1] === 0x0d ? end - 2 : after - 1;
  if (after > start) return stop < start ? end : stop;
  const first = bytes[start];
  return first === 0x2c || first === 0x5d || (first === 0x5b && place === "outside")
    ? start
    : findValueEnd(memory, start, end);
}

/** How many lines end from `start` to `last`: at an LF, a CRLF or a lone CR. */
export function countLineEnds(memory: Memory, start: number, last: number): number {
  let count = memory.count(start, last + 1, 0x0a);
  for (let at = start; (at = memory.find(at, last + 1, 0x0d)) <= last; at++)
    if (memory.bytes[at + 1] !== 0x0a) count++;
  return count;
}

/** Moves past a piece that starts with `first`, and tells whether it is a value. */
export function passJsonPiece(state: { place?: JsonPlace | undefined }, first: number): boolean {
  const { place } = state;
  if (first === 0x20 || first === 0x09 || first === 0x0a || first === 0x0d) return false;
  if (first === 0x5b && place === "outside") state.place = "[";
  else if (first === 0x2c || first === 0x5d) {
    state.place = first === 0x2c && place !== "outside" ? "," : "outside";
    if (place !== "item" && (place !== "[" || first === 0x2c))
      failRow(`broken JSON: expected an object, found \`${String.fromCharCode(first)}\``);
  } else {
    if (place !== "outside") state.place = "item";
    return place !== "item" || failRow("broken JSON: expected `,` before this value");
  }
  return false;
}
