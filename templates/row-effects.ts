/**
 * A row that gives several results may fail after the first of them. So that it leaves no trace, what it does to the
 * state and the output is queued until it has succeeded.
 */
interface RowEffects {
  /** Whether the processor can go on after a failure. If not, nothing is queued. */
  readonly isWanted: boolean;
  isQueueing: boolean;
  queued: Effect[];
  /** Takes back the changes that could not wait, because the rest of the row reads them. */
  readonly undo: Effect[];
}

type Effect = readonly [action: (...args: never[]) => unknown, args: unknown[]];

export function createRowEffects(isWanted = true): RowEffects {
  return { isWanted, isQueueing: false, queued: [], undo: [] };
}

export function beginRow(effects: RowEffects): void {
  effects.isQueueing = effects.isWanted;
}

export function queueEffect<Args extends unknown[]>(
  { queued }: RowEffects,
  action: (...args: Args) => unknown,
  ...args: Args
): void {
  queued.push([action, args]);
}

export function onRollBack<Args extends unknown[]>(
  { undo }: RowEffects,
  action: (...args: Args) => unknown,
  ...args: Args
): void {
  undo.push([action, args]);
}

/** For text that the rest of the row may write over. It is put back before the effect that is queued next. */
export function queueBytes(effects: RowEffects, bytes: Uint8Array, start: number, end: number): void {
  if (end > start) queueEffect(effects, (saved) => bytes.set(saved, start), bytes.slice(start, end));
}

function runEffects(effects: Effect[]): void {
  for (const [action, args] of effects) action(...(args as never[]));
}

export function rollBackRow(effects: RowEffects): void {
  effects.isQueueing = false;
  effects.queued = [];
  runEffects(effects.undo.splice(0).reverse());
}

/** Does nothing after `rollBackRow`. */
export function commitRow(effects: RowEffects): void {
  if (!effects.isQueueing) return;
  const { queued, undo } = effects;
  // An effect can make a stream emit rows, each of which has effects of its own.
  effects.isQueueing = false;
  effects.queued = [];
  if (undo.length > 0) undo.length = 0;
  runEffects(queued);
}
