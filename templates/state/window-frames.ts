/** For each row of a sorted partition: where the rows that tie with it start and end, and its dense rank. */
export interface Peers {
  readonly starts: number[];
  readonly ends: number[];
  readonly ranks: number[];
}

export function findPeers<Row>(rows: Row[], order: (a: Row, b: Row) => number): Peers {
  const starts = new Array<number>(rows.length);
  const ends = new Array<number>(rows.length);
  const ranks = new Array<number>(rows.length);
  for (let start = 0, end = 1, rank = 1; start < rows.length; start = end++, rank++) {
    while (end < rows.length && order(rows[start]!, rows[end]!) === 0) end++;
    for (let at = start; at < end; at++) {
      starts[at] = start;
      ends[at] = end;
      ranks[at] = rank;
    }
  }
  return { starts, ends, ranks };
}

/** For each row, how many rows come before an end of its RANGE frame. */
export function frameEdges<Row>(rows: Row[], isBefore: (row: Row, current: Row) => boolean): number[] {
  let edge = 0;
  return rows.map((_, at) => {
    while (edge < rows.length && isBefore(rows[edge]!, rows[at]!)) edge++;
    return edge;
  });
}

export function tileOf(at: number, size: number, tiles: number): number {
  const [small, spare] = [Math.floor(size / tiles), size % tiles];
  return 1 + Math.floor(at < spare * (small + 1) ? at / (small + 1) : (at - spare) / small);
}

/** For each row, the place of the one that is `steps` away among those that count, or -1. */
export function shiftedPlaces<Row>(rows: Row[], steps: number, counts: (row: Row) => boolean): number[] {
  const places = rows.flatMap((row, at) => (counts(row) ? [at] : []));
  let before = 0;
  return rows.map((_, at) => {
    const upTo = before + Number(places[before] === at);
    const place = places[steps < 0 ? before + steps : upTo + steps - 1];
    before = upTo;
    return place ?? -1;
  });
}

/** An aggregate over the rows of a partition. */
interface Fold<Row, State, Result> {
  start(): State;
  add(state: State, row: Row): void;
  result(state: State): Result;
}

/** Gives the aggregate of the rows before `to`, which must not decrease from call to call. */
export function growingFrame<Row, State, Result>(
  rows: Row[],
  fold: Fold<Row, State, Result>,
): (to: number) => Result {
  const state = fold.start();
  let added = 0;
  let result: Result | undefined;
  return (to) => {
    for (; added < Math.min(to, rows.length); result = undefined) fold.add(state, rows[added++]!);
    return result === undefined ? (result = fold.result(state)) : result;
  };
}

/**
 * The same for the rows from `from`, which must not decrease either. Nothing is ever taken out of a state. A frame is cut
 * at `middle`: the part after it grows row by row, and the part before it is one of the suffixes that were worked out
 * when the cut was made. So a row is added twice and merged twice, however long the frames are.
 */
export function slidingFrame<Row, State, Result>(
  rows: Row[],
  fold: Fold<Row, State, Result> & { merge(state: State, other: State): void },
): (from: number, to: number) => Result {
  let [middle, added, lastFrom] = [0, 0, -1];
  let suffixes: State[] = [];
  let tail = fold.start();
  let result: Result;
  return (first, last) => {
    const to = Math.max(0, Math.min(last, rows.length));
    const from = Math.max(0, Math.min(first, to));
    if (from === lastFrom && to === added) return result;
    lastFrom = from;
    if (from >= middle) {
      [middle, added, suffixes, tail] = [to, to, [fold.start()], fold.start()];
      for (let at = to - 1; at >= from; at--) {
        const suffix = fold.start();
        fold.add(suffix, rows[at]!);
        fold.merge(suffix, suffixes.at(-1)!);
        suffixes.push(suffix);
      }
    }
    while (added < to) fold.add(tail, rows[added++]!);
    const whole = fold.start();
    fold.merge(whole, suffixes[middle - from]!);
    fold.merge(whole, tail);
    return (result = fold.result(whole));
  };
}
