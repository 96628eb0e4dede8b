import { fromUtf8 } from "../../values/binary.js";
import type { Reader } from "./reader.js";

/** The columns that a file has by its path, such as `dt` in `dt=2024-03-01/part-0.csv`, as text. */
type FileValues = Readonly<Record<string, string | null>>;

/**
 * A reader whose first chunk of each file is the JSON of that file's values. They travel with the bytes, so they also
 * reach a later pass for which the file is held.
 */
export function withFileValues<Own extends Reader>(reader: Own, take: (values: FileValues) => void): Own {
  let hasValues = false;
  return {
    ...reader,
    push(chunk) {
      if (hasValues || chunk.length === 0) return reader.push(chunk);
      hasValues = true;
      take(JSON.parse(fromUtf8(chunk)) as FileValues);
    },
    end() {
      reader.end();
      hasValues = false;
    },
  };
}
