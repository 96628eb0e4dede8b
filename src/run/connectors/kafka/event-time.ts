import { exactMillis } from "../../../../templates/streams/event-time.js";
import { parseTimestamp } from "../../../../templates/values/temporal.js";
import { loadStep } from "../../load.js";
import type { Row } from "./merge.js";

/** Gives rows their event time. `code` is a module that writes that one column for each line. */
export async function eventClock(code: string): Promise<(rows: readonly Row[]) => Row[]> {
  let written = "";
  const processor = (await loadStep(code))((chunk) => (written = Buffer.from(chunk).toString()), {
    lendChunks: true,
    // The query reports the row when its turn comes.
    onError() {},
  });
  return (rows) =>
    rows.map((row) => {
      written = "";
      if (typeof row.line === "string") processor.push(Buffer.from(`${row.line}\n`));
      const time = parseTimestamp(/:"(.+)"/.exec(written)?.[1] ?? "", 6);
      return {
        message: row.message,
        line: row.line,
        time: time === null ? -Infinity : exactMillis(time),
      };
    });
}
