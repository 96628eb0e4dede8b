import { failRow } from "../row-error.js";
import type { KeptState } from "../snapshot.js";
import { entriesOf, removeEntry, type KeyedTable } from "../state/keyed-table.js";
import { addKeyValue, keyValueAt } from "./keyed.js";
import { createTimeline, passTimeline, schedule, type Timeline } from "./timeline.js";

/** A state of the machine. It takes from `least` to `most` rows that meet its condition, and then hands over to the next. */
export interface PatternVariable<Row> {
  readonly name: string;
  readonly least: number;
  readonly most: number;
  /** A greedy one hands over no row that its condition holds for. A reluctant one would rather hand a row over than take it. */
  readonly mode?: "greedy" | "reluctant";
  /** The row in question is the last within the bounds. */
  readonly holds?: (rows: Row[], bounds: number[]) => boolean;
}

interface RowPattern<Row> {
  readonly variables: readonly PatternVariable<Row>[];
  /** The index of the first row at which a match may start after this one. */
  readonly resumeAt: (bounds: number[]) => number;
  /** A match ends less than this many milliseconds after its start. */
  readonly within?: number;
  /** Of two attempts in one state, only the earlier can become a result. */
  readonly mergesAttempts?: boolean;
}

/** The rows of a match follow each other, so variable `i` has those from `bounds[i]` up to `bounds[i + 1]`. */
interface MatchAttempt {
  readonly bounds: number[];
  /** The variable that took the last row. */
  readonly variable: number;
  /** It is a match, which waits for the attempts that started before it. */
  readonly isComplete: boolean;
}

export interface MatchPartition<Row> {
  readonly rows: Row[];
  /** In the order of their starts. */
  attempts: MatchAttempt[];
  /** When WITHIN is next looked at. The first attempt runs out no earlier. */
  deadline: number | undefined;
}

interface RowMatcher<Row> {
  readonly partitions: KeyedTable<MatchPartition<Row>>;
  readonly pattern: RowPattern<Row>;
  readonly emit: (rows: Row[], bounds: number[], time: number) => void;
  /** The partitions in which an attempt runs out of time. */
  readonly deadlines: Timeline<number>;
  /** The last variable that needs a row. */
  readonly lastRequired: number;
}

export function createRowMatcher<Row>(
  partitions: RowMatcher<Row>["partitions"],
  pattern: RowPattern<Row>,
  emit: RowMatcher<Row>["emit"],
): RowMatcher<Row> {
  const lastRequired = pattern.variables.map(({ least }) => least > 0).lastIndexOf(true);
  return { partitions, pattern, emit, deadlines: createTimeline(), lastRequired };
}

/**
 * Adds each way in which a variable or a later one can take the newest row, the preferred way first. It stops at one
 * that is complete, which replaces the other attempts with its start, and tells whether there was one.
 */
function advanceAttempt<Row>(
  matcher: RowMatcher<Row>,
  rows: Row[],
  before: number[],
  variable: number,
  next: MatchAttempt[],
): boolean {
  const { variables } = matcher.pattern;
  if (variable === variables.length) return false;
  const { least, most, mode, holds } = variables[variable]!;
  const count = before[variable + 1]! - before[variable]!;
  if (count >= least && (mode === "reluctant" || (count === most && !mode))) {
    if (advanceAttempt(matcher, rows, before, variable + 1, next)) return true;
    if (count === most) return false;
  }
  const bounds = before.slice();
  for (let i = variable + 1; i < bounds.length; i++) bounds[i] = rows.length;
  const fits = !holds || holds(rows, bounds);
  if (fits && count < most) {
    const isComplete = variable >= matcher.lastRequired && count + 1 >= least;
    while (isComplete && next[next.length - 1]?.bounds[0] === bounds[0]) next.pop();
    next.push({ bounds, variable, isComplete });
    if (isComplete) return true;
  }
  const handsOver = count >= least && (!mode || (mode === "greedy" && !fits));
  return handsOver && advanceAttempt(matcher, rows, before, variable + 1, next);
}

/** Keeps a long run of one variable from costing its square. Behind a complete match, either attempt may be the one left. */
function withoutRepeatedStates<Row>(
  attempts: MatchAttempt[],
  { variables }: RowPattern<Row>,
): MatchAttempt[] {
  const states: number[] = [];
  let isBehindMatch = false;
  return attempts.filter(({ bounds, variable, isComplete }) => {
    if ((isBehindMatch ||= isComplete)) return true;
    const { least, most } = variables[variable]!;
    const count = Math.min(bounds[variable + 1]! - bounds[variable]!, most < Infinity ? most : least);
    const state = count * variables.length + variable;
    return !states.includes(state) && states.push(state);
  });
}

/** Gives the matches that no earlier attempt can overrule any more. */
function releaseMatches<Row>(
  { pattern, emit }: RowMatcher<Row>,
  partition: MatchPartition<Row>,
  time: number,
): void {
  while (partition.attempts[0]?.isComplete) {
    const { bounds } = partition.attempts.shift()!;
    const resumed = pattern.resumeAt(bounds);
    partition.attempts = partition.attempts.filter((attempt) => attempt.bounds[0]! >= resumed);
    emit(partition.rows, bounds, time);
  }
}

/** Drops the rows before the first attempt, or the partition if it has none, and sees that it has a deadline. */
function tidyPartition<Row extends { time: number }>(
  { partitions, pattern, deadlines }: RowMatcher<Row>,
  entry: number,
): void {
  const partition = partitions.states[entry]!;
  const { rows, attempts } = partition;
  const unused = attempts[0]?.bounds[0];
  if (unused === undefined) return removeEntry(partitions, entry);
  if (pattern.within && partition.deadline === undefined)
    schedule(deadlines, (partition.deadline = rows[unused]!.time + pattern.within), entry);
  if (2 * unused < rows.length) return;
  rows.splice(0, unused);
  for (const { bounds } of attempts) for (let i = 0; i < bounds.length; i++) bounds[i]! -= unused;
}

/** Takes the next row of a partition. If a condition fails on it, it is as if it had never come. */
export function matchRow<Row extends { time: number }>(
  matcher: RowMatcher<Row>,
  entry: number,
  row: Row,
): void {
  const { pattern } = matcher;
  const partition = (matcher.partitions.states[entry] ??= { rows: [], attempts: [], deadline: undefined });
  const { rows } = partition;
  const start = rows.push(row) - 1;
  const next: MatchAttempt[] = [];
  try {
    for (const attempt of partition.attempts) {
      const last = next[next.length - 1];
      if (last?.isComplete && last.bounds[0] === attempt.bounds[0]) continue;
      if (attempt.isComplete) next.push(attempt);
      else advanceAttempt(matcher, rows, attempt.bounds, attempt.variable, next);
    }
    const bounds = [start];
    while (bounds.length <= pattern.variables.length) bounds.push(start);
    advanceAttempt(matcher, rows, bounds, 0, next);
  } catch (error) {
    rows.pop();
    tidyPartition(matcher, entry);
    throw error;
  }
  partition.attempts =
    pattern.mergesAttempts && next.length > 1 ? withoutRepeatedStates(next, pattern) : next;
  releaseMatches(matcher, partition, row.time);
  tidyPartition(matcher, entry);
}

/** Ends the attempts that can take no row from `time` on. */
export function expireAttempts<Row extends { time: number }>(matcher: RowMatcher<Row>, time: number): void {
  passTimeline(matcher.deadlines, time, (entries, deadline) => {
    for (const entry of entries) {
      // The entry may have gone since, or be another key's.
      const partition = matcher.partitions.states[entry];
      if (partition?.deadline !== deadline) continue;
      partition.deadline = undefined;
      const isOpen = ({ bounds, isComplete }: MatchAttempt): boolean =>
        isComplete || partition.rows[bounds[0]!]!.time + matcher.pattern.within! > deadline;
      partition.attempts = partition.attempts.filter(isOpen);
      releaseMatches(matcher, partition, deadline);
      tidyPartition(matcher, entry);
    }
  });
}

/** AFTER MATCH SKIP TO the first or the last row of a variable. */
export function skipToVariable(
  bounds: number[],
  variable: number,
  end: "first" | "last",
  where: string,
): number {
  const [from, to] = [bounds[variable]!, bounds[variable + 1]!];
  if (from === to) failRow("the match has no such row to skip to", where);
  const index = end === "first" ? from : to - 1;
  return index > bounds[0]! ? index : failRow("a match can't skip to its own first row", where);
}

/** FIRST and LAST, among the rows from `from` up to `to`. */
export function firstRowIn<Row>(rows: Row[], from: number, to: number, offset = 0): Row | undefined {
  return from + offset < to ? rows[from + offset] : undefined;
}

export function lastRowIn<Row>(rows: Row[], from: number, to: number, offset = 0): Row | undefined {
  return from + offset < to ? rows[to - 1 - offset] : undefined;
}

/** A tuple holds a key, the tuples that `keptRows` makes of its rows, and its attempts. */
export function keptMatches<Row extends { time: number }>(
  matcher: RowMatcher<Row>,
  keptRows: (rows: Row[]) => KeptState,
): KeptState {
  const { partitions } = matcher;
  return {
    save: () =>
      entriesOf(partitions).map((entry) => {
        const { rows, attempts } = partitions.states[entry]!;
        const saved = attempts.map(({ bounds, variable, isComplete }) => [bounds, variable, isComplete]);
        return [keyValueAt(partitions, entry), keptRows(rows).save(), saved];
      }),
    load(tuples) {
      for (const [key, savedRows, saved] of tuples as [
        unknown,
        unknown[][],
        [number[], number, boolean][],
      ][]) {
        const [entry, rows]: [number, Row[]] = [addKeyValue(partitions, key), []];
        keptRows(rows).load(savedRows);
        const attempts = saved.map(([bounds, variable, isComplete]) => ({ bounds, variable, isComplete }));
        partitions.states[entry] = { rows, attempts, deadline: undefined };
        tidyPartition(matcher, entry);
      }
    },
  };
}
