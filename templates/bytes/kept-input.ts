import type { KeptState, KeyNumbering } from "../snapshot.js";
import { decodeText } from "./memory.js";
import { createReader, type Reader, type RecordFormat } from "./reader.js";
import { numberOfText, type SpanTable } from "./span-table.js";

function joinedBytes(first: Uint8Array, second: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(first.length + second.length);
  bytes.set(first);
  bytes.set(second, first.length);
  return bytes;
}

/** A reader whose place can be kept: its unfinished record, its line, and the bytes from which it learnt a header. */
export function keptReader(format: RecordFormat, reader: Reader): Reader & KeptState {
  const { progress } = reader;
  let head: Uint8Array = new Uint8Array(0);
  /** The ends of the latest chunks, which make up the unfinished record. */
  let tails: Uint8Array[] = [];

  function push(chunk: Uint8Array): void {
    let at = 0;
    while (format.atHeader && at < chunk.length && !reader.done()) {
      const line = chunk.subarray(at, chunk.indexOf(0x0a, at) + 1 || chunk.length);
      head = joinedBytes(head, line);
      reader.push(line);
      at += line.length;
    }
    reader.push(chunk.subarray(at));
    if (progress.unfinished <= chunk.length) tails = [];
    if (progress.unfinished > 0) tails.push(new Uint8Array(chunk.subarray(-progress.unfinished)));
  }

  return {
    ...reader,
    push,
    end() {
      reader.end();
      [head, tails] = [new Uint8Array(0), []];
    },
    save() {
      const unfinished = tails.reduce(joinedBytes, new Uint8Array(0));
      return [[unfinished, progress.line, format.atHeader ? new Uint8Array(0) : head]];
    },
    load([tuple]) {
      const [unfinished, line, header] = tuple as [Uint8Array, number, Uint8Array];
      head = header;
      createReader(format, () => {}, { onError() {} }).push(head);
      progress.line = line;
      push(unfinished);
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
