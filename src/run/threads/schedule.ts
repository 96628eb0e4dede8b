import type { Range } from "../input/input-file.js";
import type { Answer } from "./protocol.js";

export interface RangeReader {
  /** How many ranges it has been given and has not answered. */
  readonly pending: number;
  read(range: Range): Promise<Answer>;
}

/** The main thread reads this many ranges while the workers start. */
const HEAD_START = 8;
/** A thread has this many ranges before it, so that it never waits for the next. */
const QUEUE_LENGTH = 3;
/** Answers wait in memory for their turn. */
const ANSWERS_A_WORKER = 6;

/**
 * Gives a function to call for each range in turn. That hands later ranges to the workers that are short of work, and
 * gives this one's answer, or undefined if it is the main thread's. With `isFixed`, timing decides nothing of that.
 */
export function schedule(
  ranges: readonly Range[],
  workers: readonly RangeReader[],
  isFixed: boolean,
): (turn: number) => Promise<Answer> | undefined {
  const threads = workers.length + 1;
  const answers = new Map<number, Promise<Answer>>();
  let next = Math.min(HEAD_START, Math.ceil(ranges.length / threads));
  return (turn) => {
    for (; next < ranges.length && answers.size < ANSWERS_A_WORKER * workers.length; next++) {
      const worker = workers.reduce((least, each) => (each.pending < least.pending ? each : least));
      if (worker.pending >= QUEUE_LENGTH && next > turn) break;
      const isOwn = isFixed ? next % threads === 0 : next - turn - answers.size < QUEUE_LENGTH;
      if (!isOwn) answers.set(next, worker.read(ranges[next]!));
    }
    const answer = answers.get(turn);
    answers.delete(turn);
    return answer;
  };
}
