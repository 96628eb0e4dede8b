// How the cells of a header name the columns of a table.
import { showValue } from "../../row-error.js";

/** A longer cell is not worth folding to see if it is a name. */
const LONGEST_NAME = 1000;

const NUMBER = /^\s*[+\u2212-]?\.?\d[\d.,'\s]*(?:e[+-]?\d+\s*)?$/i;
const DATE_OR_BOOLEAN = /^\s*(?:\d{4}-\d\d-\d\d(?:[ T]\d\d:|\s*$)|(?:true|false)\s*$)/i;
const PAIRS = /^ ?[\p{L}\w.-]+=|^\w+:[^/].*[,;|]\w+:/u;

/** How unlike a name a cell is: 2 for a number, date or boolean, 1 for key-value text, and 0 for other words. */
export function rankOf(cell: string): number {
  return NUMBER.test(cell) || DATE_OR_BOOLEAN.test(cell) ? 2 : PAIRS.test(cell) ? 1 : 0;
}

export const isWord = (cell: string): boolean => rankOf(cell) === 0;

/** Names for a header's cells, made up where one is missing or repeated. */
export function distinctNames(cells: readonly string[]): string[] {
  const taken = new Set<string>();
  return cells.map((cell, position) => {
    const wanted = cell.trim() || `_c${position}`;
    let name = wanted;
    for (let suffix = 0; taken.has(name.toLowerCase()); suffix++) name = `${wanted}${suffix}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

const lowered = (name: string): string => name.trim().toLowerCase();
const loosened = (name: string): string =>
  lowered(name.normalize())
    .replace(/^#\s*(?=.)/, "")
    .replace(/[\s_-]+/g, "_");

/**
 * For each column, the positions of the cells that name it. An exact name wins over one in another case or padding,
 * and that over one after a `#`, or with spaces or hyphens for underscores.
 */
export function matchHeader(cells: readonly string[], columns: readonly string[]): number[][] {
  const declared = new Set(columns);
  const free = new Map(distinctNames(cells).map((name, i) => [i, declared.has(name) ? name : cells[i]!]));
  let matches = columns.map((): number[] => []);
  for (const fold of [String, lowered, loosened]) {
    const places = new Map<string, number[]>();
    for (const [position, name] of free) {
      const key = name.length > LONGEST_NAME ? name : fold(name);
      if (!places.get(key)?.push(position)) places.set(key, [position]);
    }
    matches = matches.map((found, i) => (found.length > 0 ? found : (places.get(fold(columns[i]!)) ?? [])));
    for (const position of matches.flat()) free.delete(position);
  }
  return matches;
}

/** How many columns a row names. A blank cell counts only beside a real name, and `_c0` needs none. */
export function countNamed(cells: readonly string[], columns: readonly string[]): number {
  const found = matchHeader(cells, columns).map(([position], i) =>
    position === undefined ? (columns[i] === "_c0" ? "" : undefined) : cells[position]!.trim(),
  );
  return found.some(Boolean) ? found.filter((name) => name !== undefined).length : 0;
}

/** The fault of a header that lacks a column, or has one twice. */
export function headerFault(cells: readonly string[], columns: readonly string[]): string | undefined {
  const matches = matchHeader(cells, columns);
  const odd = matches.findIndex((positions) => positions.length !== 1);
  if (odd < 0) return undefined;
  return matches[odd]!.length > 1
    ? `the header has the column \`${columns[odd]}\` twice`
    : `the header ${showValue(cells.join(", "))} has no column \`${columns[odd]}\`; if this line is data, set 'csv.header' = 'false'`;
}
