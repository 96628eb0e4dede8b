import type { KeptState } from "../snapshot.js";
import { detached } from "../state.js";
import { firstPlace } from "./changes.js";
import { keptList, listAt } from "./keyed.js";
import { createTimeline, passTimeline, slotAt } from "./timeline.js";

interface Session<Row> {
  readonly key: unknown;
  start: number;
  end: number;
  rows: Row[];
}

export interface Sessions<Row> {
  /** Gives false for a late row, which is not added. */
  add(key: unknown, time: number, row: Row): boolean;
  pass(watermark: number): void;
  /** The first tuple holds the time that has passed. Each other is a session's key, start, end and rows. */
  kept(fields: string[]): KeptState;
}

/** Gathers each key's rows into sessions, which end after `gap` milliseconds without a row. */
export function createSessions<Row>(
  gap: number,
  give: (row: Row, start: number, end: number) => void,
): Sessions<Row> {
  /** Each key's open sessions, in order. */
  const open = new Map<unknown, Session<Row>[]>();
  const timeline = createTimeline(() => new Set<Session<Row>>());

  function file(session: Session<Row>): void {
    slotAt(timeline, session.end - 1).add(session);
  }

  function release(due: Set<Session<Row>>): void {
    for (const { key, start, end, rows } of due) {
      const sessions = open.get(key)!;
      sessions.shift();
      if (sessions.length === 0) open.delete(key);
      for (const row of rows) give(row, start, end);
    }
  }

  return {
    add(key, time, row) {
      const sessions = open.get(key) ?? [];
      const first = firstPlace(sessions, ({ end }) => end >= time);
      const touched = sessions.slice(
        first,
        firstPlace(sessions, ({ start }) => start > time + gap),
      );
      if (touched.length === 0 && time + gap - 1 <= timeline.passed) return false;
      for (const each of touched) timeline.slots.get(each.end - 1)!.delete(each);
      const [session = { key: detached(key), start: time, end: time, rows: [] }, next] = touched;
      if (next) session.rows = session.rows.concat(next.rows);
      session.rows.push(row);
      session.start = Math.min(session.start, time);
      session.end = Math.max((next ?? session).end, time + gap);
      listAt(open, key).splice(first, touched.length, session);
      file(session);
      return true;
    },
    pass: (watermark) => passTimeline(timeline, watermark, release),
    kept: (fields) => ({
      save() {
        const slots = [...timeline.slots].sort(([a], [b]) => a - b);
        const sessions = slots.flatMap(([, due]) => [...due]);
        const tuples = sessions.map(({ key, start, end, rows }) => [
          key,
          start,
          end,
          keptList(rows, fields).save(),
        ]);
        return [[timeline.passed], ...tuples];
      },
      load([first, ...tuples]) {
        timeline.passed = first![0] as number;
        for (const [key, start, end, rows] of tuples as [unknown, number, number, unknown[][]][]) {
          const session = { key, start, end, rows: [] };
          keptList(session.rows, fields).load(rows);
          listAt(open, key).push(session);
          file(session);
        }
      },
    }),
  };
}
