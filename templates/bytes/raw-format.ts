import type { InputBuffer } from "./input.js";
import type { RecordFormat } from "./reader.js";

/** Each line is one cell. */
export function rawFormat(input: InputBuffer): RecordFormat {
  const cells = new Int32Array(2);
  return {
    input,
    cells,
    innerLines: 0,
    atHeader: false,
    frame: (start, end) => input.find(start, end, 0x0a),
    parse(start, end) {
      cells[0] = start;
      cells[1] = end;
      return true;
    },
    reset() {},
  };
}
