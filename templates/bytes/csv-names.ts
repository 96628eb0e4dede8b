// How the cells of a header name the columns of a table.
import { showValue } from "../row-error.js";

/** A longer cell is not worth folding to see if it is a name. */
const LONGEST_NAME = 1000;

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

/**
 * For each column, the positions of the cells that name it. An exact name wins over one in another case or padding,
 * and that over one after a `#`, or with spaces or hyphens for underscores.
 */
export function matchHeader(cells: readonly string[], columns: readonly string[]): number[][] {
  const foldings = [
    (name: string): string => name,
    (name: string): string => name.trim().toLowerCase(),
    (name: string): string =>
      name
        .trim()
        .toLowerCase()
        .normalize()
        .replace(/^#\s*(?=.)/, "")
        .replace(/[\s_-]+/g, "_"),
  ];
  const declared = new Set(columns);
  const names = distinctNames(cells).map((name, i) => (declared.has(name) ? name : cells[i]!));
  const matches = columns.map((): number[] => []);
  const taken = new Set<number>();
  for (const fold of foldings) {
    if (matches.every((positions) => positions.length > 0)) break;
    const free = new Map<string, number[]>();
    for (const [position, name] of names
      .map((each) => (each.length > LONGEST_NAME ? each : fold(each)))
      .entries())
      if (!taken.has(position) && !free.get(name)?.push(position)) free.set(name, [position]);
    columns.forEach((column, i) => {
      if (matches[i]!.length === 0) matches[i] = free.get(fold(column)) ?? [];
    });
    for (const position of matches.flat()) taken.add(position);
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
