import { firstPlace, sameContent, type Change } from "./changes.js";

/** How the first rows of a partition are kept. Of rows that tie, the earlier comes first unless `newestFirst`. */
export interface Ranking<Row> {
  readonly count: number;
  order(a: Row, b: Row): number;
  give(op: Change, row: Row, rank: number): void;
  /** A row whose rank changes is updated. Otherwise rows only enter and leave. */
  readonly showsRank?: boolean;
  /** Rows may be taken back, so those beyond `count` are kept too. */
  readonly keepsAll?: boolean;
  readonly newestFirst?: boolean;
}

/** Gives the changes of the ranks after `at`, given their rows before and after. */
function giveMoved<Row>(before: Row[], after: Row[], at: number, { give }: Ranking<Row>): void {
  for (let i = 0; i < Math.max(before.length, after.length); i++) {
    const [old, row] = [before[i], after[i]];
    if (old) give(row ? "-U" : "-D", old, at + i + 1);
    if (row) give(old ? "+U" : "+I", row, at + i + 1);
  }
}

export function addRanked<Row>(rows: Row[], row: Row, ranking: Ranking<Row>): void {
  const { count, order, give, showsRank, keepsAll, newestFirst } = ranking;
  const at = firstPlace(rows, (other) => (order(other, row) || Number(newestFirst ?? false)) > 0);
  if (at >= count && !keepsAll) return;
  const before = showsRank ? rows.slice(at, count) : [];
  rows.splice(at, 0, row);
  const ousted = rows[count];
  if (ousted && !keepsAll) rows.pop();
  if (at >= count) return;
  if (showsRank) return giveMoved(before, rows.slice(at, count), at, ranking);
  if (ousted) give("-D", ousted, count);
  give("+I", row, at + 1);
}

export function removeRanked<Row>(
  partitions: Map<unknown, Row[]>,
  key: unknown,
  row: Row,
  ranking: Ranking<Row>,
): void {
  const rows = partitions.get(key) ?? [];
  const { count, order, give, showsRank } = ranking;
  let at = firstPlace(rows, (other) => order(other, row) >= 0);
  while (at < rows.length && !sameContent(rows[at], row)) at++;
  if (at === rows.length) return;
  const before = showsRank ? rows.slice(at, count) : [];
  rows.splice(at, 1);
  if (rows.length === 0) partitions.delete(key);
  if (at >= count) return;
  if (showsRank) return giveMoved(before, rows.slice(at, count), at, ranking);
  give("-D", row, at + 1);
  if (rows.length >= count) give("+I", rows[count - 1]!, count);
}

/** Keeps the first `count` rows in order, where nothing is given before all have come. */
export function keepInOrder<Row>(
  rows: Row[],
  row: Row,
  count: number,
  order: (a: Row, b: Row) => number,
): void {
  const at = firstPlace(rows, (other) => order(other, row) > 0);
  if (at < count) rows.splice(at, 0, row);
  if (rows.length > count) rows.pop();
}

export function giveRanks<Row>(
  partitions: Map<unknown, Row[]>,
  give: (row: Row, rank: number) => void,
): void {
  for (const rows of partitions.values()) rows.forEach((row, i) => give(row, i + 1));
}
