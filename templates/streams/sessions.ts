import type { KeptState } from "../snapshot.js";
import type { KeyedTable } from "../state/keyed-table.js";
import { firstPlace } from "./changes.js";
import { addKeyValue, keptList, keyValueAt, listAt, removeIfEmpty } from "./keyed.js";
import { createTimeline, dueAt, passTimeline, type Timeline } from "./timeline.js";

export interface Session<Row> {
  readonly entry: number;
  start: number;
  end: number;
  /** Of sessions that end together, the one that got its last row first comes first. */
  serial: number;
  /** Empty once it has been merged into another. */
  rows: Row[];
}

export interface Sessions<Row> {
  readonly timeline: Timeline<Session<Row>>;
  /** Gives false for a late row, which is not added. */
  add(entry: number, time: number, row: Row): boolean;
  pass(watermark: number): void;
  /** A tuple is a session's key, start, end and rows. */
  kept(fields: string[]): KeptState;
}

function compareSessions<Row>(a: Session<Row>, b: Session<Row>): number {
  return a.end - b.end || a.serial - b.serial;
}

/** Gathers each key's rows into sessions, which end after `gap` milliseconds without a row. `open` has them in order. */
export function createSessions<Row>(
  open: KeyedTable<Session<Row>[]>,
  gap: number,
  emit: (row: Row, start: number, end: number) => void,
): Sessions<Row> {
  const timeline = createTimeline<Session<Row>>();
  let serials = 0;

  function startSession(entry: number, at: number, start: number, end: number, rows: Row[]): void {
    const session = { entry, start, end, serial: serials++, rows };
    listAt(open, entry).splice(at, 0, session);
    dueAt(timeline, end - 1).push(session);
  }

  /** A session that grows is moved in the timeline only when its old time comes. */
  function release(due: Session<Row>[], time: number): void {
    const ended: Session<Row>[] = [];
    for (const session of due)
      if (session.rows.length > 0)
        (session.end - 1 > time ? dueAt(timeline, session.end - 1) : ended).push(session);
    for (const { entry } of ended.sort(compareSessions)) {
      open.states[entry]!.shift();
      removeIfEmpty(open, entry);
    }
    for (const { start, end, rows } of ended) for (const row of rows) emit(row, start, end);
  }

  return {
    timeline,
    add(entry, time, row) {
      const sessions = listAt(open, entry);
      const at = firstPlace(sessions, ({ end }) => end >= time);
      const [session, next] = [sessions[at], sessions[at + 1]];
      if (!session || session.start > time + gap) {
        const isLate = time + gap - 1 <= timeline.passed;
        if (isLate) removeIfEmpty(open, entry);
        else startSession(entry, at, time, time + gap, [row]);
        return !isLate;
      }
      if (next && next.start <= time + gap) {
        session.rows = session.rows.concat(next.rows.splice(0));
        session.end = next.end;
        sessions.splice(at + 1, 1);
      }
      session.rows.push(row);
      session.start = Math.min(session.start, time);
      session.end = Math.max(session.end, time + gap);
      session.serial = serials++;
      return true;
    },
    pass: (watermark) => passTimeline(timeline, watermark, release),
    kept: (fields) => ({
      save: () =>
        open.states
          .flatMap((sessions) => sessions ?? [])
          .sort(compareSessions)
          .map(({ entry, start, end, rows }) => [
            keyValueAt(open, entry),
            start,
            end,
            keptList(rows, fields).save(),
          ]),
      load(tuples) {
        for (const [key, start, end, saved] of tuples as [unknown, number, number, unknown[][]][]) {
          const rows: Row[] = [];
          keptList(rows, fields).load(saved);
          startSession(addKeyValue(open, key), Infinity, start, end, rows);
        }
      },
    }),
  };
}
