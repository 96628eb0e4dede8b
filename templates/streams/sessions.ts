import { SnapshotError, type KeptState } from "../snapshot.js";
import { keyOfEntry, type KeyedTable } from "../state/keyed-table.js";
import { reservePacked, takeBuffer } from "../state/packing.js";
import {
  copyFieldsOf,
  createRowLists,
  nextRow,
  setNextRow,
  startRow,
  unpackField,
  type RowLists,
} from "../state/row-lists.js";
import { firstPlace } from "./changes.js";
import { addKeyValue, keyValueAt, removeIfEmpty } from "./keyed.js";
import { createTimeline, passTimeline, schedule, type Timeline } from "./timeline.js";

// A session is the place of these numbers in `pool`. As objects, a few thousand of them would not stay in the cache.
const SESSION_START = 0;
const SESSION_END = 1;
/** Of sessions that end together, the one that got its last row first comes first. */
const SESSION_SERIAL = 2;
const SESSION_LAST_ROW = 3;
/** -1 once it has been merged into another. */
const SESSION_FIRST_ROW = 4;
const SESSION_ENTRY = 5;

interface Sessions {
  /** The rows of all open sessions. A key may have several lists, so the sessions hold their ends. */
  readonly rows: RowLists;
  /** Each key's sessions, in order. */
  readonly open: KeyedTable<number[]>;
  /** By entry: the last of those, or -1. Most rows belong to it. */
  readonly latest: number[];
  readonly pool: number[];
  readonly free: number[];
  /** A session ends after so many milliseconds without a row. */
  readonly gap: number;
  /** A session that grows is moved in it only when its old time comes. */
  readonly timeline: Timeline<number>;
  serials: number;
  /** The size at which the rows of closed sessions are dropped. */
  compactAt: number;
}

export function createSessions(open: KeyedTable<number[]>, rows: RowLists, gap: number): Sessions {
  const timeline = createTimeline<number>();
  return { rows, open, latest: [], pool: [], free: [], gap, timeline, serials: 0, compactAt: 0 };
}

function extendSession(pool: number[], session: number, rows: RowLists): void {
  startRow(rows);
  setNextRow(rows, pool[session + SESSION_LAST_ROW]! | 0, rows.row);
  pool[session + SESSION_LAST_ROW] = rows.row;
}

/** Starts a session with its first row, at the place `at` among those of its key. */
function openSession(sessions: Sessions, entry: number, at: number, start: number, end: number): number {
  const { rows, open, pool } = sessions;
  const session = sessions.free.pop() ?? pool.length;
  startRow(rows);
  pool[session + SESSION_START] = start;
  pool[session + SESSION_END] = end;
  pool[session + SESSION_SERIAL] = sessions.serials++;
  pool[session + SESSION_LAST_ROW] = rows.row;
  pool[session + SESSION_FIRST_ROW] = rows.row;
  pool[session + SESSION_ENTRY] = entry;
  const list = open.states[entry];
  if (list) list.splice(at, 0, session);
  else open.states[entry] = [session];
  sessions.latest[entry] = list ? list.at(-1)! : session;
  schedule(sessions.timeline, end - 1, session);
  return session;
}

/** Starts a row in the session of its time, and its values are to be packed next. Gives false if it is late. */
export function startSessionRow(sessions: Sessions, entry: number, time: number): boolean {
  const { pool, latest } = sessions;
  const session = entry < latest.length ? (latest[entry] ?? -1) : -1;
  if (session < 0 || time < pool[session + SESSION_START]! || time > pool[session + SESSION_END]!)
    return startOtherRow(sessions, entry, time);
  joinSession(sessions, session, time);
  return true;
}

function joinSession(sessions: Sessions, session: number, time: number): void {
  const { pool } = sessions;
  extendSession(pool, session, sessions.rows);
  pool[session + SESSION_END] = Math.max(pool[session + SESSION_END]!, time + sessions.gap);
  pool[session + SESSION_SERIAL] = sessions.serials++;
}

/** For a row that opens a session, or goes back in time, and so may merge two. */
function startOtherRow(sessions: Sessions, entry: number, time: number): boolean {
  const { rows, open, pool, gap } = sessions;
  const list = open.states[entry] ?? [];
  const at = firstPlace(list, (session) => pool[session + SESSION_END]! >= time);
  const reaches = (place: number): boolean =>
    place < list.length && pool[list[place]! + SESSION_START]! <= time + gap;
  if (!reaches(at)) {
    const isLate = time + gap - 1 <= sessions.timeline.passed;
    if (isLate) removeIfEmpty(open, entry);
    else openSession(sessions, entry, at, time, time + gap);
    return !isLate;
  }
  const session = list[at]!;
  if (reaches(at + 1)) {
    const next = list.splice(at + 1, 1)[0]!;
    setNextRow(rows, pool[session + SESSION_LAST_ROW]! | 0, pool[next + SESSION_FIRST_ROW]!);
    for (const field of [SESSION_LAST_ROW, SESSION_END]) pool[session + field] = pool[next + field]!;
    pool[next + SESSION_FIRST_ROW] = -1;
    sessions.latest[entry] = list.at(-1)!;
  }
  pool[session + SESSION_START] = Math.min(pool[session + SESSION_START]!, time);
  joinSession(sessions, session, time);
  return true;
}

function compareSessions(pool: readonly number[], a: number, b: number): number {
  return (
    pool[a + SESSION_END]! - pool[b + SESSION_END]! || pool[a + SESSION_SERIAL]! - pool[b + SESSION_SERIAL]!
  );
}

function compactSessions(sessions: Sessions): void {
  const { rows, open, pool } = sessions;
  const kept = createRowLists(0, rows.fields);
  reservePacked(kept, rows.end >> 1);
  for (const list of open.states) {
    for (const session of list ?? []) {
      let row = pool[session + SESSION_FIRST_ROW]! | 0;
      startRow(kept);
      pool[session + SESSION_FIRST_ROW] = pool[session + SESSION_LAST_ROW] = kept.row;
      copyFieldsOf(kept, rows, row, rows.fields.length);
      while ((row = nextRow(rows, row)) >= 0) {
        extendSession(pool, session, kept);
        copyFieldsOf(kept, rows, row, rows.fields.length);
      }
    }
  }
  takeBuffer(rows, kept.bytes);
  Object.assign(rows, { end: kept.end, references: kept.references });
  sessions.compactAt = 3 * kept.end + 8 * open.states.length + 16_384;
}

/** Of the sessions that were due at `time`, frees and gives those that have not grown since. Their keys and numbers stay for now. */
function endSessions(
  { open, latest, pool, free, timeline }: Sessions,
  due: number[],
  time: number,
): number[] {
  const ended: number[] = [];
  for (const session of due) {
    const last = pool[session + SESSION_END]! - 1;
    if (pool[session + SESSION_FIRST_ROW]! < 0) free.push(session);
    else if (last > time) schedule(timeline, last, session);
    else {
      const entry = pool[session + SESSION_ENTRY]! | 0;
      if (latest[entry] === session) latest[entry] = -1;
      open.states[entry]!.shift();
      free.push(session);
      ended.push(session);
    }
  }
  return ended.length > 1 ? ended.sort((a, b) => compareSessions(pool, a, b)) : ended;
}

/** Gets a row, the place of its session's key, and the bounds. No two sessions have the same `serial`. */
type EmitSessionRow = (row: number, key: number, start: number, end: number, serial: number) => void;

function emitSession({ rows, open, pool }: Sessions, session: number, emit: EmitSessionRow): void {
  const key = open.places[pool[session + SESSION_ENTRY]! | 0]!;
  const start = pool[session + SESSION_START]!;
  const end = pool[session + SESSION_END]!;
  for (let row = pool[session + SESSION_FIRST_ROW]! | 0; row >= 0; row = nextRow(rows, row))
    emit(row, key, start, end, pool[session + SESSION_SERIAL]!);
}

/** Frees the sessions that have ended by `watermark`, and emits their rows. */
export function closeSessions(sessions: Sessions, watermark: number, emit: EmitSessionRow): void {
  const { rows, open, pool } = sessions;
  passTimeline(sessions.timeline, watermark, (due, time) => {
    const ended = endSessions(sessions, due, time);
    try {
      for (const session of ended) emitSession(sessions, session, emit);
    } finally {
      for (const session of ended) removeIfEmpty(open, pool[session + SESSION_ENTRY]! | 0);
    }
  });
  if (rows.end > sessions.compactAt) compactSessions(sessions);
}

/** A tuple is a session's key, start, end and rows. `saved` has the field of each value of such a row, or `~i` for column i of the key. */
export function keptSessions(sessions: Sessions, saved: number[]): KeptState {
  const { rows, open, pool } = sessions;
  function tupleOf(session: number): unknown[] {
    const entry = pool[session + SESSION_ENTRY]! | 0;
    const [key, lists] = [keyOfEntry(open, entry), [] as unknown[][]];
    for (let row = pool[session + SESSION_FIRST_ROW]! | 0; row >= 0; row = nextRow(rows, row))
      lists.push(saved.map((field) => (field < 0 ? key[~field] : unpackField(rows, row, field))));
    return [keyValueAt(open, entry), pool[session + SESSION_START], pool[session + SESSION_END], lists];
  }
  return {
    save: () =>
      open.states
        .flatMap((list) => list ?? [])
        .sort((a, b) => compareSessions(pool, a, b))
        .map(tupleOf),
    load(tuples) {
      for (const [key, start, end, lists] of tuples as [unknown, number, number, never[][]][]) {
        const session = openSession(sessions, addKeyValue(open, key), Infinity, start, end);
        lists.forEach((values, i) => {
          if (values.length !== saved.length) throw new SnapshotError("The snapshot has another layout");
          if (i > 0) extendSession(pool, session, rows);
          rows.fields.forEach((pack, field) => pack(rows, values[saved.indexOf(field)]!));
        });
      }
    },
  };
}
