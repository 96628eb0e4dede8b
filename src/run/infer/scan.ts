// Reads files for inference, with the readers that the run will use.
import { MOST_COMMENT_BYTES } from "../../../templates/bytes/csv/csv-comments.js";
import { createReader } from "../../../templates/bytes/input/reader.js";
import type { RecordFormat } from "../../../templates/bytes/input/record-format.js";
import { decodeText } from "../../../templates/bytes/memory.js";
import { RowError } from "../../../templates/row-error.js";
import type { Part } from "../input/sources.js";

/** Files that can be read more than once. */
export type OpenParts = () => Part[];

const HEAD_SIZE = 256 * 1024;

/** The start of the first part that isn't empty, up to a line end. */
export async function headOf(parts: readonly Part[]): Promise<string> {
  let head = Buffer.alloc(0);
  for (const { chunks } of parts) {
    for await (const chunk of chunks) {
      head = Buffer.concat([head, chunk]);
      const isInComments = head.lastIndexOf("\n#") > head.length - HEAD_SIZE / 2 && head[0] === 0x23;
      if (head.length >= (isInComments ? MOST_COMMENT_BYTES : HEAD_SIZE))
        return new TextDecoder().decode(head.subarray(0, head.lastIndexOf(0x0a) + 1 || undefined));
    }
    if (head.length > 0) break;
  }
  return new TextDecoder().decode(head);
}

/** Reads up to `limit` bytes, and tells whether there were more. Bad rows are left for the run to report. */
export async function scan(
  parts: readonly Part[],
  format: RecordFormat,
  onRow: (cell: (position: number) => string) => void,
  limit: number,
): Promise<boolean> {
  const { memory, cells } = format;
  let hasRows = false;
  function takeRow(at: number): void {
    hasRows = true;
    onRow((position) => decodeText(memory.bytes, cells[at + 2 * position]!, cells[at + 2 * position + 1]!));
  }
  const reader = createReader(format, takeRow, { onError() {} });
  try {
    for (const { chunks } of parts) {
      for await (const chunk of chunks) {
        if (limit <= 0 && hasRows) return true;
        limit -= chunk.length;
        reader.push(chunk);
      }
      reader.end();
    }
    return false;
  } catch (error) {
    if (error instanceof RowError) return true;
    throw error;
  }
}
