import { spelling, type Item } from "../brackets.js";
import { wordsAt } from "./mask.js";

const AFTER_SELECT_LIST =
  /^(WHERE|GROUP|HAVING|WINDOW|QUALIFY|ORDER|SORT|CLUSTER|DISTRIBUTE|LIMIT|LATERAL|UNION|INTERSECT)$/;

/** Hive's `FROM t SELECT a WHERE ...` as `SELECT a FROM t WHERE ...`, and `FROM t` alone as `SELECT * FROM t`. */
export function withSelectFirst(items: readonly Item[]): readonly Item[] {
  const isWord = (at: number, pattern: RegExp): boolean =>
    pattern.test(spelling(items[at])) && !/^(\.|AS)$/.test(spelling(items[at - 1]));
  const find = (pattern: RegExp, start: number): number => {
    const found = items.findIndex((_, at) => at >= start && isWord(at, pattern));
    return found < 0 ? items.length : found;
  };
  const from = spelling(items[0]) === "WITH" ? find(/^(FROM|SELECT|TABLE|VALUES)$/, 0) : 0;
  if (spelling(items[from]) !== "FROM") return items;
  const select = find(/^(SELECT|UNION|INTERSECT|EXCEPT)$/, from);
  if (!isWord(select, /^SELECT$/)) return items.toSpliced(from, 0, ...wordsAt("SELECT *", items[from]!.span));
  const end = find(AFTER_SELECT_LIST, select + 2);
  return [
    ...items.slice(0, from),
    ...items.slice(select, end),
    ...items.slice(from, select),
    ...items.slice(end),
  ];
}
