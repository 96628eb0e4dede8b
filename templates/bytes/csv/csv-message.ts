import { skipByteOrderMark } from "../input/file-start.js";
import type { RecordFormat } from "../input/record-format.js";
import type { DecimalState } from "../input/spellings.js";
import { decodeText, type Memory } from "../memory.js";
import { checkUneven, failBrokenCell, type UnevenRows } from "./csv-faults.js";
import { createCsvRecord, RFC_4180, type CsvSyntax } from "./csv-syntax.js";

interface CsvMessageLayout {
  readonly columns: readonly string[];
  /** The columns in the order of `cells`. Any that a message doesn't have is NULL. */
  readonly wanted: readonly string[];
  readonly delimiter: number;
  readonly syntax?: CsvSyntax;
  readonly ignoresExtraCells?: boolean;
  readonly uneven?: UnevenRows;
}

/** CSV for `decode`. A message has no header, comments or neighbours, so nothing is learnt from it. */
export function csvMessageFormat(memory: Memory, layout: CsvMessageLayout): RecordFormat<DecimalState> {
  const { columns, delimiter, syntax = RFC_4180 } = layout;
  const positions = layout.wanted.map((column) => columns.indexOf(column));
  const width = columns.length;
  const cells = new Int32Array(2 * positions.length);
  const record = createCsvRecord();
  return {
    memory,
    cells,
    state: { isOpen: false },
    lines: 1,
    frame: (start, end) =>
      syntax.list(memory, skipByteOrderMark(memory.bytes, start, end), end, delimiter, record),
    parse(lineStart, end) {
      const start = skipByteOrderMark(memory.bytes, lineStart, end);
      const { count, brokenCell } = record;
      const text = count === width ? "" : decodeText(memory.bytes, start, end);
      if (count === 0 || (count === 1 && width > 1 && text.trim() === "")) return false;
      if (brokenCell > 0) failBrokenCell(brokenCell);
      if (count < width || (count > width && !layout.ignoresExtraCells))
        checkUneven(text, count, width, layout.uneven, delimiter);
      for (let i = 0; i < positions.length; i++)
        syntax.store(memory, record, start, positions[i]! < count ? positions[i]! : -1, cells, 2 * i);
      return true;
    },
    reset() {},
  };
}
