import { Failure } from "./failure.js";

const MEGABYTE = 1024 * 1024;
/** The young generation, which counts towards V8's limit, but can't hold state. */
const YOUNG_SIZE = 48 * MEGABYTE;
/** A table or an array that grows needs room for its old and its new self. */
const MOST_SHARE = 0.7;
const CHECK_EVERY_MS = 10;
const LEAST_WATCHED = 80 * MEGABYTE;

/**
 * Gives a check, to be called often, that fails a run before V8 or the system would kill it for its memory. A run
 * that stays small loads nothing for it.
 */
export function memoryGuard(): () => void {
  let dueAt = Date.now() + CHECK_EVERY_MS;
  /** What was in use after the last collection, if that was near the limit. */
  let collected = 0;
  return () => {
    if (Date.now() < dueAt) return;
    dueAt = Date.now() + CHECK_EVERY_MS;
    if (process.memoryUsage.rss() < LEAST_WATCHED) return;
    const v8 = process.getBuiltinModule("node:v8");
    const {
      heap_size_limit: limit,
      used_heap_size: used,
      external_memory: external,
    } = v8.getHeapStatistics();
    const room = Math.max(limit - YOUNG_SIZE, limit / 4);
    const oldSize = (): number =>
      v8
        .getHeapSpaceStatistics()
        .reduce((sum, space) => sum + (space.space_name === "new_space" ? 0 : space.space_used_size), 0);
    if (used > MOST_SHARE * room && oldSize() > Math.max(MOST_SHARE * room, collected + room / 10)) {
      // Much of it may be garbage.
      v8.setFlagsFromString("--expose-gc");
      (process.getBuiltinModule("node:vm").runInNewContext("gc") as () => void)();
      collected = oldSize();
      if (collected > MOST_SHARE * room)
        outgrown(
          `the ${Math.round(room / MEGABYTE)} MB that Node allows`,
          `, or allow more with NODE_OPTIONS=--max-old-space-size=${2 * Math.round(room / MEGABYTE)}`,
        );
    }
    if (used + external > 256 * MEGABYTE && process.availableMemory() < 64 * MEGABYTE)
      outgrown("this machine's memory", "");
  };
}

function outgrown(what: string, remedy: string): never {
  throw new Failure(
    `error[memory]: the query's state has outgrown ${what}; keep fewer rows or groups${remedy}`,
    1,
  );
}
