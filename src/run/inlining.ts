/** Of input, times the columns of the result. With less, the longer compilation costs more than it saves. */
const LEAST_BYTES = 2 * 1024 ** 3;
/** V8 complains of a flag that it lacks. */
const LAST_KNOWN_V8 = 13;

/**
 * The loop over records is made of many small helpers, and V8 stops inlining them long before it has taken in a query
 * with several columns. This gives it a larger budget.
 */
export function inlineMore(inputSize: number, columnCount: number): void {
  if (inputSize * columnCount < LEAST_BYTES || parseInt(process.versions.v8) > LAST_KNOWN_V8) return;
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=4000");
  setFlagsFromString("--max-inlined-bytecode-size=1000");
}
