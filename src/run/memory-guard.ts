import { Failure } from "./failure.js";

const MEGABYTE = 1024 * 1024;
/** A table or an array that grows needs room for its old and its new self. */
const MOST_SHARE = 0.7;
const MOST_OF_MACHINE = 0.9;
const LEAST_FREE = 64 * MEGABYTE;
/** V8's largest young generation, which counts towards its limit, but can't hold state. */
const MOST_YOUNG = 192 * MEGABYTE;
const CHECK_EVERY_MS = 10;
const LEAST_WATCHED = 80 * MEGABYTE;

/**
 * Gives a check, to be called often, that fails a run before V8 or the system would kill it for its memory. A run
 * that stays small loads nothing for it.
 */
export function memoryGuard(): () => void {
  let dueAt = Date.now() + CHECK_EVERY_MS;
  let checkHeap: (() => void) | undefined;
  return () => {
    if (Date.now() < dueAt) return;
    const resident = process.memoryUsage.rss();
    if (resident >= LEAST_WATCHED) {
      (checkHeap ??= heapCheck())();
      checkMachine(resident);
    }
    dueAt = Date.now() + CHECK_EVERY_MS;
  };
}

/** Young objects count too, since one collection may move them all to the old generation. */
function heapCheck(): () => void {
  const v8 = process.getBuiltinModule("node:v8");
  const room = oldGenerationLimit(v8.getHeapStatistics().heap_size_limit);
  const used = (): number => v8.getHeapStatistics().used_heap_size;
  let collect: (() => void) | undefined;
  /** What was in use after the last collection, if that was near the limit. */
  let collected = 0;
  return () => {
    if (used() <= Math.max(MOST_SHARE * room, collected + room / 10)) return;
    // Much of it may be garbage.
    v8.setFlagsFromString("--expose-gc");
    (collect ??= process.getBuiltinModule("node:vm").runInNewContext("gc") as () => void)();
    collected = used();
    const megabytes = Math.round(room / MEGABYTE);
    if (collected > MOST_SHARE * room)
      outgrown(
        `the ${megabytes} MB that Node allows`,
        `, or allow more with NODE_OPTIONS=--max-old-space-size=${2 * megabytes}`,
      );
  };
}

/** V8 tells only the sum of its generations, and the young one's share differs between its versions. */
function oldGenerationLimit(heapLimit: number): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ");
  const sizeOf = (space: string): number | undefined => {
    const last = [...flags.matchAll(new RegExp(`--max[-_]${space}[-_]space[-_]size[= ]"?(\\d+)`, "g"))].at(
      -1,
    );
    return Number(last?.[1]) * MEGABYTE || undefined;
  };
  const [old, semi] = [sizeOf("old"), sizeOf("semi")];
  const young = semi === undefined ? Math.min(MOST_YOUNG, heapLimit / 2) : 3 * semi;
  return old !== undefined && old < heapLimit ? old : heapLimit - young;
}

/**
 * `process.availableMemory()` would count the page cache as used, in a container and on macOS, and reading a large file
 * fills that. So this compares what the process holds with its limit. Only Linux tells what the others have left.
 */
function checkMachine(resident: number): void {
  const os = process.getBuiltinModule("node:os");
  const limit = Math.min(process.constrainedMemory() || Infinity, os.totalmem());
  const isCrowded = process.platform === "linux" && resident > 4 * LEAST_FREE && os.freemem() < LEAST_FREE;
  if (resident > MOST_OF_MACHINE * limit || isCrowded) outgrown("this machine's memory", "");
}

function outgrown(what: string, remedy: string): never {
  throw new Failure(
    `error[memory]: the query's state has outgrown ${what}; keep fewer rows or groups${remedy}`,
    1,
  );
}
