import { failRow } from "../row-error.js";
import type { KeptState } from "../snapshot.js";
import type { KeyedTable } from "../state/keyed-table.js";
import { firstPlace, retracts, sameContent, type Change } from "./changes.js";
import type { Expiry } from "./expiry.js";
import { findSameKey, keptByKey, keyValueAt, listAt, removeIfEmpty } from "./keyed.js";
import { createTimeline, passTimeline, schedule, scheduled, type Timeline } from "./timeline.js";

export interface Matched {
  /** How many rows of the other side it matches. */
  matches: number;
}

/** One side of a join of two streams. It calls its own rows `Own`, whether it is the left side or the right. */
export interface StreamSide<Own, Other> {
  readonly rows: KeyedTable<Own[]>;
  readonly expiry?: Expiry;
  /** The rest of the condition, for rows with equal keys. */
  readonly fits?: (own: Own, other: Other) => boolean;
  readonly emitPair?: (op: Change, own: Own, other: Other) => void;
  /** For a side of which a row comes out by itself while it has no match: an outer or anti join. */
  readonly emitUnmatched?: (op: Change, own: Own) => void;
  /** For the left side of a semi join. */
  readonly emitMatched?: (op: Change, own: Own) => void;
  /** Where a subquery stands as a value, so that a second match is an error. */
  readonly singleAt?: string;
}

/** Emits the changes for a stored row of which `step` more rows match, around those that `emitPair` makes. */
function rematch<Row extends Matched>(
  { emitMatched, emitUnmatched }: StreamSide<Row, never>,
  row: Row,
  step: number,
  emitPair: () => void,
): void {
  const had = row.matches;
  row.matches += step;
  if (had === 0) emitUnmatched?.("-D", row);
  if (had === 0) emitMatched?.("+I", row);
  emitPair();
  if (row.matches === 0) emitMatched?.("-D", row);
  if (row.matches === 0) emitUnmatched?.("+I", row);
}

/** The candidates that match `row`. If the condition fails, the entry that was made for the row goes. */
function partnersOf<Own, Other>(
  { rows, fits }: StreamSide<Own, Other>,
  entry: number,
  row: Own,
  candidates: Other[],
): Other[] {
  try {
    return fits ? candidates.filter((candidate) => fits(row, candidate)) : candidates;
  } catch (error) {
    removeIfEmpty(rows, entry);
    throw error;
  }
}

/** Removes the first row that is equal but for its matches. There is none if its state has expired. */
function removeRow<Row extends Matched>(rows: KeyedTable<Row[]>, entry: number, row: Row): boolean {
  const list = listAt(rows, entry);
  const fields = Object.keys(row).filter((field) => field !== "matches") as (keyof Row)[];
  const at = list.findIndex((each) => fields.every((field) => sameContent(each[field], row[field])));
  if (at >= 0) list.splice(at, 1);
  removeIfEmpty(rows, entry);
  return at >= 0;
}

/** Joins a change of one side to the rows of the other. Its entry is -1 if its key holds a NULL, and so matches nothing. */
export function joinChange<Own extends Matched, Other extends Matched>(
  own: StreamSide<Own, Other>,
  other: StreamSide<Other, Own>,
  op: string,
  entry: number,
  row: Own,
): void {
  const facing = findSameKey(other.rows, own.rows, entry);
  own.expiry?.use(entry);
  other.expiry?.use(facing, false);
  const partners = partnersOf(own, entry, row, (facing >= 0 && other.rows.states[facing]) || []);
  row.matches = partners.length;
  const step = retracts(op) ? -1 : 1;
  const singleAt = own.singleAt ?? other.singleAt;
  if (
    singleAt &&
    step > 0 &&
    (own.singleAt ? partners.length > 1 : partners.some(({ matches }) => matches > 0))
  ) {
    removeIfEmpty(own.rows, entry);
    failRow("the subquery gives more than one row", singleAt);
  }
  if (entry >= 0 && step > 0) listAt(own.rows, entry).push(row);
  else if (entry >= 0 && !removeRow(own.rows, entry, row)) return;
  // An update is split where rows of NULLs may come between its halves.
  const change = own.emitUnmatched || other.emitUnmatched ? (step > 0 ? "+I" : "-D") : (op as Change);
  for (const partner of partners) rematch(other, partner, step, () => own.emitPair?.(change, row, partner));
  (partners.length > 0 ? own.emitMatched : own.emitUnmatched)?.(change, row);
}

interface Timed extends Matched {
  readonly time: number;
}

interface IntervalSide<Own, Other> {
  /** Joins a row to those of `other`, and keeps it while more may come. Gives false if it is late. */
  add(other: IntervalSide<Other, Own>, entry: number, row: Own): boolean;
  /** Frees the rows that nothing can match any more. */
  pass(watermark: number): void;
  /** A tuple is a key and the fields of a row. */
  kept(fields: string[]): KeptState;
  readonly side: StreamSide<Own, Other>;
  /** Has an entry once for each of its rows. */
  readonly timeline: Timeline<number>;
}

/** A side whose rows match those that are from `least` to `most` milliseconds later. Each key's rows are in order. */
export function intervalSide<Own extends Timed, Other extends Timed>(
  least: number,
  most: number,
  side: StreamSide<Own, Other>,
): IntervalSide<Own, Other> {
  const { rows, emitPair, emitMatched, emitUnmatched } = side;
  const timeline = createTimeline<number>();

  function keepRow(entry: number, row: Own): void {
    const list = listAt(rows, entry);
    if (list.length === 0 || list.at(-1)!.time <= row.time) list.push(row);
    else
      list.splice(
        firstPlace(list, ({ time }) => time > row.time),
        0,
        row,
      );
    schedule(timeline, row.time + most + 1, entry);
  }

  function freeEarliest(entries: number[]): void {
    for (const entry of entries) {
      const row = rows.states[entry]!.shift()!;
      removeIfEmpty(rows, entry);
      if (row.matches === 0) emitUnmatched?.("+I", row);
    }
  }

  return {
    side,
    timeline,
    add(other, entry, row) {
      const facing = findSameKey(other.side.rows, rows, entry);
      const list = facing < 0 ? [] : other.side.rows.states[facing]!;
      const from = firstPlace(list, ({ time }) => time >= row.time + least);
      const to = firstPlace(list, ({ time }) => time > row.time + most);
      const partners = partnersOf(side, entry, row, list.slice(from, to));
      row.matches = partners.length;
      const isKept = entry >= 0 && row.time + most >= timeline.passed;
      if (isKept) keepRow(entry, row);
      else removeIfEmpty(rows, entry);
      for (const partner of partners) {
        if (partner.matches++ === 0) other.side.emitMatched?.("+I", partner);
        emitPair?.("+I", row, partner);
      }
      if (partners.length > 0) emitMatched?.("+I", row);
      else if (!isKept) emitUnmatched?.("+I", row);
      return row.time >= timeline.passed;
    },
    pass: (watermark) => passTimeline(timeline, watermark, freeEarliest),
    kept: (fields) => ({
      ...keptByKey(rows, fields, (list) => list, keepRow),
      save() {
        // Rows that are due together are stored in the order in which they will be freed.
        const taken = new Int32Array(rows.places.length);
        return scheduled(timeline)
          .flatMap(([, entries]) => entries)
          .map((entry) => {
            const row = rows.states[entry]![taken[entry]!++]!;
            return [keyValueAt(rows, entry), ...fields.map((field) => row[field as keyof Own])];
          });
      },
    }),
  };
}
