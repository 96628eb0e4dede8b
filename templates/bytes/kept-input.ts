import type { KeptState, KeyNumbering } from "../snapshot.js";
import { decodeText } from "./memory.js";
import type { Reader } from "./reader.js";
import type { FileState, RecordFormat } from "./record-format.js";
import { numberOfText, type SpanTable } from "./span-table.js";

/** A reader whose place can be kept: its unfinished record, its line, and what it has learnt about the file. */
export function keptReader(format: RecordFormat, reader: Reader): Reader & KeptState {
  return {
    ...reader,
    save: () => [[reader.waiting(), reader.progress.line, { ...format.state }]],
    load([tuple]) {
      const [unfinished, line, state] = tuple as [Uint8Array, number, FileState];
      format.reset(state);
      reader.progress.line = line;
      reader.push(unfinished);
    },
  };
}

export function spanNumbering(table: SpanTable): KeyNumbering {
  function texts(): (string | null)[] {
    const { slots, long } = table;
    const [shortBytes, longBytes] = [new Uint8Array(slots.buffer), new Uint8Array(long.buffer)];
    const found = new Array<string | null>(table.count);
    for (let slot = 0; slot < slots.length; slot += 4) {
      if (slots[slot] === 0) continue;
      const length = slots[slot + 1]!;
      const [bytes, start] = length > 8 ? [longBytes, 4 * slots[slot + 3]!] : [shortBytes, 4 * (slot + 2)];
      found[slots[slot]! - 1] = length < 0 ? null : decodeText(bytes, start, start + length);
    }
    return found;
  }
  return { texts, numberOf: (text) => numberOfText(table, text) };
}
