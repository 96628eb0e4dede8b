// Skipped rows and notices. A task writes them as JSON Lines, and rowkiln reports them as if it had met them itself.
import type { ReadOptions } from "../../../templates/bytes/input/reader.js";
import type { Notice } from "../../../templates/bytes/input/record-format.js";
import type { RowError } from "../../../templates/row-error.js";
import { EXAMPLES, type Faults, type ReadSettings } from "../faults.js";
import { isUnreported } from "../rereading.js";
import type { Position } from "./protocol.js";

interface Remark extends Position {
  readonly kind: Notice["kind"] | "bad-row";
  readonly message: string;
  readonly record?: string | undefined;
  readonly base64?: string | undefined;
  /** One remark stands for all of its kind that are only to be counted. */
  readonly times?: number;
}

/** With `isReread` every remark is written out, so that it can be told from those of another reading. */
export function noteRemarks(
  { skipsBadRows, rejects, maxRecordSize, invalidBytes }: ReadSettings,
  isReread: boolean,
  locate: (line: number | undefined) => Position,
  write: (line: Uint8Array) => void,
): { options: ReadOptions; end(): void } {
  const counts = new Map<Remark["kind"], number>();
  const writeRemark = (remark: Remark): void => write(Buffer.from(`${JSON.stringify(remark)}\n`));
  function note(kind: Remark["kind"], message: string, line: number | undefined): void {
    if (!isReread) counts.set(kind, (counts.get(kind) ?? 0) + 1);
    if (isReread || counts.get(kind)! <= EXAMPLES) writeRemark({ kind, message, ...locate(line) });
  }
  function noteSkipped({ message, line, record, bytes }: RowError): void {
    if (rejects === undefined && !isReread) return note("bad-row", message, line);
    const base64 = bytes && Buffer.from(bytes).toString("base64");
    writeRemark({ kind: "bad-row", message, record, base64, ...locate(line) });
  }
  return {
    options: {
      maxRecordSize,
      invalidBytes,
      onNotice: ({ kind, message, line, error }) => (error ? noteSkipped(error) : note(kind, message, line)),
      onError: skipsBadRows ? noteSkipped : undefined,
    },
    end() {
      for (const [kind, count] of counts)
        if (count > EXAMPLES)
          writeRemark({ kind, message: "", ...locate(undefined), times: count - EXAMPLES });
    },
  };
}

/** Reports the remarks of one reading of a table. */
export type Replay = (
  lines: Uint8Array,
  locate: (position: Position) => [file: string | undefined, line: number | undefined],
) => void;

/** `reported` is shared by the readings of a table that has several. */
export function replayingRemarks(faults: Faults, reported: Map<string, number> | undefined): Replay {
  const met = new Map<string, number>();
  return (lines, locate) => {
    for (const text of new TextDecoder().decode(lines).split("\n").slice(0, -1)) {
      const { kind, message, record = "", base64 = "", times = 1, ...position } = JSON.parse(text) as Remark;
      const [file, line] = locate(position);
      if (reported && !isUnreported(`${file}:${line}:${record || message}`, met, reported)) continue;
      const bytes = Buffer.from(base64, "base64");
      for (let i = 0; i < times; i++)
        if (kind === "bad-row") faults.reject({ message, line, record, bytes, isIgnored: true }, file);
        else faults.notice({ kind, message, line: line! }, file);
    }
  };
}
