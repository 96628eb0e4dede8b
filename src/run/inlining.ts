/** Loading node:v8 takes as long as reading some megabytes. */
const LEAST_BYTES = 64 * 1024 * 1024;
/** V8 complains of a flag that it lacks. */
const LAST_KNOWN_V8 = 13;

/**
 * The loop over records is made of many small helpers, and V8 stops inlining them long before it has taken in a query
 * with several columns. A larger budget saves up to a quarter of such a query's time.
 */
export function inlineMore(inputSize: number): void {
  if (inputSize < LEAST_BYTES || parseInt(process.versions.v8) > LAST_KNOWN_V8) return;
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=4000");
  setFlagsFromString("--max-inlined-bytecode-size=1000");
}
