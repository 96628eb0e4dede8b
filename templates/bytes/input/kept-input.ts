import type { KeptState } from "../../snapshot.js";
import type { Reader } from "./reader.js";
import type { FileState, RecordFormat } from "./record-format.js";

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
