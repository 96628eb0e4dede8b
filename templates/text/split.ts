import { indexOfPosition, requireElement } from "../values/collections.js";
import { allMatches } from "./regex-functions.js";

/** Java's `split`, keeping empty pieces. An empty delimiter cuts after every character. */
export function javaSplit(text: string, delimiter: string | RegExp, limit = Infinity): string[] {
  if (typeof delimiter === "string") {
    const pieces = delimiter === "" ? [...text, ""] : text.split(delimiter);
    return pieces.length > limit
      ? [...pieces.slice(0, limit - 1), pieces.slice(limit - 1).join(delimiter)]
      : pieces;
  }
  const pieces: string[] = [];
  let start = 0;
  for (const match of allMatches(text, delimiter, limit)) {
    if (pieces.length === limit - 1) break;
    const end = match.index + match[0].length;
    // An empty match at the very start cuts nothing off.
    if (end > 0) pieces.push(text.slice(start, match.index));
    start = end;
  }
  pieces.push(text.slice(start));
  return pieces;
}

/** As Java's, except that an empty delimiter leaves no empty last piece. */
export function sparkSplit(text: string, delimiter: string | RegExp, limit = 0): string[] {
  const pieces = javaSplit(text, delimiter, limit > 0 ? limit : Infinity);
  if (delimiter === "" && pieces.length > 1 && pieces[pieces.length - 1] === "") pieces.pop();
  return pieces;
}

export function flinkSplit(text: string, separator: string): string[] {
  return text === "" || separator === "" ? [...text] : text.split(separator);
}

/** Where the piece that starts at `start` ends. An empty separator cuts nowhere. */
export function pieceEnd(text: string, separator: string, start: number): number {
  const end = separator === "" ? -1 : text.indexOf(separator, start);
  return end < 0 ? text.length : end;
}

/** The piece at `index`, counted from 0. */
export function pieceAt(text: string, separator: string, index: number): string | null {
  let start = 0;
  for (let i = 0; i < index && start <= text.length; i++)
    start = pieceEnd(text, separator, start) + (separator.length || 1);
  return index < 0 || start > text.length ? null : text.slice(start, pieceEnd(text, separator, start));
}

/** The piece at `index`, which counts back from the end if it is negative. */
export function requirePiece(pieces: readonly string[], index: number, where: string): string {
  return requireElement(pieces, index < 0 ? pieces.length + index : index, where);
}

export function countPieces(text: string, separator: string): number {
  let count = 1;
  for (let at = 0; (at = text.indexOf(separator, at)) >= 0; at += separator.length) count++;
  return count;
}

/** The pieces at some ascending indexes, as far as the text has them. */
export function piecesAt(text: string, separator: string, indexes: readonly number[]): string[] {
  const pieces: string[] = [];
  for (let i = 0, start = 0; pieces.length < indexes.length && start <= text.length; i++) {
    const end = pieceEnd(text, separator, start);
    if (i === indexes[pieces.length]) pieces.push(text.slice(start, end));
    start = end + separator.length;
  }
  return pieces;
}

/** Flink's SPLIT_INDEX: empty text has no pieces, and an empty separator stands for any white space. */
export function flinkPieceAt(text: string, separator: string, index: number): string | null {
  if (text === "") return null;
  if (separator !== "") return pieceAt(text, separator, index);
  const whiteSpace = /[\t-\r\x1c-\x20\u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000]/;
  return text.split(whiteSpace)[index] ?? null;
}

export function splitPart(text: string, separator: string, position: number, where: string): string {
  if (position > 0) return pieceAt(text, separator, position - 1) ?? "";
  const pieces = separator === "" ? [text] : text.split(separator);
  return pieces[indexOfPosition(position, pieces.length, where)] ?? "";
}

/** The first index from `start` of one of `characters`, or `end`. */
export function findAnyOf(text: string, characters: string, start: number, end: number): number {
  while (start < end && !characters.includes(text[start]!)) start++;
  return start;
}

export function skipAnyOf(text: string, characters: string, start: number, end: number): number {
  while (start < end && characters.includes(text[start]!)) start++;
  return start;
}

export function skipUnit(text: string, unit: number, start: number, end: number): number {
  while (start < end && text.charCodeAt(start) === unit) start++;
  return start;
}
