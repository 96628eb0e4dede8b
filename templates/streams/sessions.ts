import { SnapshotError, type KeptState } from "../snapshot.js";
import type { KeyedTable } from "../state/keyed-table.js";
import {
  createPacked,
  packCopy,
  PACKED_REFERENCE,
  packReference,
  reservePacked,
  skipPacked,
  unpackValue,
  unpackValues,
  type Packed,
} from "../state/packing.js";
import { addKeyValue, keyValueAt, removeIfEmpty } from "./keyed.js";
import { createTimeline, passTimeline, schedule, type Timeline } from "./timeline.js";

export interface Session {
  readonly entry: number;
  start: number;
  end: number;
  /** Of sessions that end together, the one that got its last row first comes first. */
  serial: number;
  /** The places of its rows. `first` is -1 once it has been merged into another. */
  first: number;
  last: number;
}

/** The rows of all open sessions, packed. The four bytes before a row have the place of the next in its session. */
export interface Sessions extends Packed {
  /** Each key's sessions, in order. */
  readonly open: KeyedTable<Session[]>;
  /** A session ends after so many milliseconds without a row. */
  readonly gap: number;
  /** The number of values in a row. */
  readonly width: number;
  /** A session that grows is moved in it only when its old time comes. */
  readonly timeline: Timeline<Session>;
  serials: number;
  /** The size at which the rows of closed sessions are dropped. */
  compactAt: number;
}

export function createSessions(open: KeyedTable<Session[]>, gap: number, width: number): Sessions {
  const timeline = createTimeline<Session>();
  return Object.assign(createPacked(), { open, gap, width, timeline, serials: 0, compactAt: 0 });
}

/** Starts a row after the one at `last`, which is -1 for none, and gives its place. */
function appendLinked(rows: Packed, last: number): number {
  const row = (rows.end = reservePacked(rows, 4) + 4);
  rows.view.setInt32(row - 4, -1, true);
  if (last >= 0) rows.view.setInt32(last - 4, row, true);
  return row;
}

function linkedRow({ view }: Packed, row: number): number {
  return view.getInt32(row - 4, true);
}

function openSession(sessions: Sessions, entry: number, at: number, start: number, end: number): Session {
  const row = appendLinked(sessions, -1);
  const session = { entry, start, end, serial: sessions.serials++, first: row, last: row };
  const list = sessions.open.states[entry];
  if (list) list.splice(at, 0, session);
  else sessions.open.states[entry] = [session];
  schedule(sessions.timeline, end - 1, session);
  return session;
}

/** The place of the first session that lasts until `time`. It is usually the last, or none. */
function firstLasting(list: readonly Session[], time: number): number {
  let [low, high] = [0, list.length];
  for (let middle = high - 1; low < high; middle = (low + high) >>> 1)
    if (list[middle]!.end >= time) high = middle;
    else low = middle + 1;
  return low;
}

/** Starts a row in the session of its time, and its values are to be packed next. Gives false if it is late. */
export function startSessionRow(sessions: Sessions, entry: number, time: number): boolean {
  const { open, gap } = sessions;
  const list = open.states[entry] ?? [];
  const at = firstLasting(list, time);
  if (at === list.length || list[at]!.start > time + gap) {
    const isLate = time + gap - 1 <= sessions.timeline.passed;
    if (isLate) removeIfEmpty(open, entry);
    else openSession(sessions, entry, at, time, time + gap);
    return !isLate;
  }
  const session = list[at]!;
  if (at + 1 < list.length && list[at + 1]!.start <= time + gap) {
    const next = list.splice(at + 1, 1)[0]!;
    sessions.view.setInt32(session.last - 4, next.first, true);
    [session.last, session.end, next.first] = [next.last, next.end, -1];
  }
  session.last = appendLinked(sessions, session.last);
  session.start = Math.min(session.start, time);
  session.end = Math.max(session.end, time + gap);
  session.serial = sessions.serials++;
  return true;
}

function compareSessions(a: Session, b: Session): number {
  return a.end - b.end || a.serial - b.serial;
}

function compactSessions(sessions: Sessions): void {
  const { open, width, references } = sessions;
  const kept = createPacked();
  reservePacked(kept, sessions.end / 2);
  for (const session of open.states.flatMap((list) => list ?? [])) {
    let row = session.first;
    [session.first, session.last] = [kept.end + 4, -1];
    for (; row >= 0; row = linkedRow(sessions, row)) {
      session.last = appendLinked(kept, session.last);
      for (let i = 0, at = row; i < width; i++, at = skipPacked(sessions, at))
        if (sessions.bytes[at] === PACKED_REFERENCE) packReference(kept, unpackValue(sessions, at));
        else packCopy(kept, sessions, at);
    }
  }
  sessions.bytes.set(kept.bytes.subarray(0, kept.end));
  sessions.end = kept.end;
  references.length = 0;
  for (const value of kept.references) references.push(value);
  sessions.compactAt = 3 * kept.end + 8 * open.states.length + 16_384;
}

/** Frees the sessions that have ended by `watermark`, and emits their rows. */
export function closeSessions(
  sessions: Sessions,
  watermark: number,
  emit: (row: number, start: number, end: number) => void,
): void {
  const { open, timeline } = sessions;
  passTimeline(timeline, watermark, (due, time) => {
    const ended: Session[] = [];
    for (const session of due) {
      if (session.first < 0) continue;
      if (session.end - 1 > time) schedule(timeline, session.end - 1, session);
      else ended.push(session);
    }
    if (ended.length > 1) ended.sort(compareSessions);
    for (const { entry } of ended) {
      open.states[entry]!.shift();
      removeIfEmpty(open, entry);
    }
    for (const { first, start, end } of ended)
      for (let row = first; row >= 0; row = linkedRow(sessions, row)) emit(row, start, end);
  });
  if (sessions.end > sessions.compactAt) compactSessions(sessions);
}

/** A tuple is a session's key, start, end and rows. `saved` has the field of each value of such a row. */
export function keptSessions(
  sessions: Sessions,
  packers: ((packed: Packed, value: never) => void)[],
  saved: number[],
): KeptState {
  const { open, width } = sessions;
  function rowsOf({ first }: Session): unknown[][] {
    const rows: unknown[][] = [];
    for (let row = first; row >= 0; row = linkedRow(sessions, row))
      rows.push(unpackValues(sessions, row, width));
    return rows.map((values) => saved.map((field) => values[field]));
  }
  return {
    save: () =>
      open.states
        .flatMap((list) => list ?? [])
        .sort(compareSessions)
        .map((session) => [keyValueAt(open, session.entry), session.start, session.end, rowsOf(session)]),
    load(tuples) {
      for (const [key, start, end, rows] of tuples as [unknown, number, number, never[][]][]) {
        const session = openSession(sessions, addKeyValue(open, key), Infinity, start, end);
        rows.forEach((values, i) => {
          if (values.length !== saved.length) throw new SnapshotError("The snapshot has another layout");
          if (i > 0) session.last = appendLinked(sessions, session.last);
          packers.forEach((pack, field) => pack(sessions, values[saved.indexOf(field)]!));
        });
      }
    },
  };
}
