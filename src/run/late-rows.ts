import type { AnyProcessor } from "./load.js";
import type { Streams } from "./streams.js";

/** Gives what reports a processor's late rows: at the end, and in an endless run each time that they grow tenfold. */
export function lateRowReporter(
  processor: AnyProcessor,
  isEndless: boolean,
  streams: Streams,
): (isLast: boolean) => void {
  // Those of a restored processor have been reported.
  let reported = processor.lateRows?.() ?? 0;
  return (isLast) => {
    const count = processor.lateRows?.() ?? 0;
    if (count === reported || !(isLast || (isEndless && count >= 10 * reported))) return;
    reported = count;
    const rows = count === 1 ? "1 late row" : `${count} late rows`;
    const remedy = isEndless ? "" : ", or SET 'execution.runtime-mode' = 'batch'";
    streams.stderr.write(
      `warning[late-row]: ${rows} came behind the watermark${isLast ? "" : " so far"}; give the WATERMARK a longer delay${remedy}\n`,
    );
  };
}
