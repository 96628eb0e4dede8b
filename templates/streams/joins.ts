import { failRow } from "../row-error.js";
import type { KeptState } from "../snapshot.js";
import { firstPlace, retracts, sameContent, type Change } from "./changes.js";
import { keptLists, listAt } from "./keyed.js";
import { createTimeline, passTimeline, slotAt } from "./timeline.js";

export interface Matched {
  /** How many rows of the other side it matches. */
  matches: number;
}

/** One side of a join of two streams. It calls its own rows `Own`, whether it is the left side or the right. */
export interface StreamSide<Own, Other> {
  readonly rows: Map<unknown, Own[]>;
  /** The rest of the condition, for rows with equal keys. */
  readonly fits?: (own: Own, other: Other) => boolean;
  readonly givePair?: (op: Change, own: Own, other: Other) => void;
  /** For a side of which a row comes out by itself while it has no match: an outer or anti join. */
  readonly giveUnmatched?: (op: Change, own: Own) => void;
  /** For the left side of a semi join. */
  readonly giveMatched?: (op: Change, own: Own) => void;
  /** Where a subquery stands as a value, so that a second match is an error. */
  readonly singleAt?: string;
}

/** Gives the changes for a stored row of which `step` more rows match, around those that `givePair` makes. */
function rematch<Row extends Matched>(
  { giveMatched, giveUnmatched }: StreamSide<Row, never>,
  row: Row,
  step: number,
  givePair: () => void,
): void {
  const had = row.matches;
  row.matches += step;
  if (had === 0) giveUnmatched?.("-D", row);
  if (had === 0) giveMatched?.("+I", row);
  givePair();
  if (row.matches === 0) giveMatched?.("-D", row);
  if (row.matches === 0) giveUnmatched?.("+I", row);
}

/** Joins a change of one side to the rows of the other. A key that is undefined holds a NULL, and matches nothing. */
export function joinChange<Own extends Matched, Other extends Matched>(
  own: StreamSide<Own, Other>,
  other: StreamSide<Other, Own>,
  op: string,
  key: unknown,
  row: Own,
): void {
  const partners = other.rows.get(key)?.filter((partner) => own.fits?.(row, partner) ?? true) ?? [];
  row.matches = partners.length;
  const step = retracts(op) ? -1 : 1;
  const singleAt = own.singleAt ?? other.singleAt;
  if (
    singleAt &&
    step > 0 &&
    (own.singleAt ? partners.length > 1 : partners.some(({ matches }) => matches > 0))
  )
    failRow("the subquery gives more than one row", singleAt);
  if (key !== undefined && step > 0) listAt(own.rows, key).push(row);
  else if (key !== undefined) {
    const rows = own.rows.get(key) ?? [];
    const fields = Object.keys(row).filter((field) => field !== "matches") as (keyof Own)[];
    const at = rows.findIndex((each) => fields.every((field) => sameContent(each[field], row[field])));
    // Its state has expired.
    if (at < 0) return;
    rows.splice(at, 1);
    if (rows.length === 0) own.rows.delete(key);
  }
  // An update is split where rows of NULLs may come between its halves.
  const change = own.giveUnmatched || other.giveUnmatched ? (step > 0 ? "+I" : "-D") : (op as Change);
  for (const partner of partners) rematch(other, partner, step, () => own.givePair?.(change, row, partner));
  (partners.length > 0 ? own.giveMatched : own.giveUnmatched)?.(change, row);
}

export interface Timed extends Matched {
  readonly time: number;
}

export interface IntervalSide<Own, Other> {
  /** Joins a row to those of `other`, and keeps it while more may come. Gives false if it is late. */
  add(other: IntervalSide<Other, Own>, key: unknown, row: Own): boolean;
  /** Frees the rows that nothing can match any more. */
  pass(watermark: number): void;
  /** The first tuple holds the time that has passed. Each other is a key and the fields of a row. */
  kept(fields: string[]): KeptState;
  readonly side: StreamSide<Own, Other>;
}

/** A side whose rows match those that are from `least` to `most` milliseconds later. Each key's rows are in order. */
export function intervalSide<Own extends Timed, Other extends Timed>(
  least: number,
  most: number,
  side: StreamSide<Own, Other>,
): IntervalSide<Own, Other> {
  const { rows, fits, givePair, giveMatched, giveUnmatched } = side;
  const timeline = createTimeline<unknown[]>(() => []);

  function freeEarliest(keys: unknown[]): void {
    for (const key of keys) {
      const list = rows.get(key)!;
      const row = list.shift()!;
      if (list.length === 0) rows.delete(key);
      if (row.matches === 0) giveUnmatched?.("+I", row);
    }
  }

  return {
    side,
    add(other, key, row) {
      const candidates = other.side.rows.get(key) ?? [];
      const partners: Other[] = [];
      let at = firstPlace(candidates, ({ time }) => time >= row.time + least);
      for (; at < candidates.length && candidates[at]!.time <= row.time + most; at++)
        if (fits?.(row, candidates[at]!) ?? true) partners.push(candidates[at]!);

      row.matches = partners.length;
      const isKept = key !== undefined && row.time + most >= timeline.passed;
      if (isKept) {
        const list = listAt(rows, key);
        list.splice(
          firstPlace(list, ({ time }) => time > row.time),
          0,
          row,
        );
        slotAt(timeline, row.time + most + 1).push(key);
      }
      for (const partner of partners) {
        if (partner.matches++ === 0) other.side.giveMatched?.("+I", partner);
        givePair?.("+I", row, partner);
      }
      if (partners.length > 0) giveMatched?.("+I", row);
      else if (!isKept) giveUnmatched?.("+I", row);
      return row.time >= timeline.passed;
    },
    pass: (watermark) => passTimeline(timeline, watermark, freeEarliest),
    kept: (fields) => ({
      save() {
        // Rows that are due together are stored in the order in which they will be freed.
        const taken = new Map<unknown, number>();
        const tuples = [...timeline.slots]
          .sort(([a], [b]) => a - b)
          .flatMap(([, keys]) =>
            keys.map((key) => {
              const at = taken.get(key) ?? 0;
              taken.set(key, at + 1);
              return [key, ...fields.map((field) => rows.get(key)![at]![field as keyof Own])];
            }),
          );
        return [[timeline.passed], ...tuples];
      },
      load([first, ...tuples]) {
        timeline.passed = first![0] as number;
        for (const tuple of tuples) {
          keptLists(rows, fields).load([tuple]);
          slotAt(timeline, rows.get(tuple[0])!.at(-1)!.time + most + 1).push(tuple[0]);
        }
      },
    }),
  };
}
