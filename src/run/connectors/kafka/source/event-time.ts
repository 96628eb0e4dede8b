import { exactMillis } from "../../../../../templates/streams/event-time.js";
import { parseTimestamp } from "../../../../../templates/time/parse-time.js";
import { rowsIn } from "../../../frames.js";
import { loadStep } from "../../../load.js";
import type { Row } from "./merge.js";
import { chunkOf } from "./records.js";

/** Gives rows their event time. `code` is a module that writes that one column for each record. */
export async function eventClock(code: string): Promise<(rows: readonly Row[]) => Row[]> {
  let written = "";
  const processor = (await loadStep(code))(
    (chunk) => (written = (rowsIn(chunk, 1)[0]?.[0] ?? "") as string),
    {
      lendChunks: true,
      // The query reports the row when its turn comes.
      onError() {},
    },
  );
  return (rows) =>
    rows.map(({ message, record }) => {
      written = "";
      if (!(record instanceof Error)) processor.push(chunkOf([record]));
      const time = parseTimestamp(written, 6);
      return { message, record, time: time === null ? -Infinity : exactMillis(time) };
    });
}
