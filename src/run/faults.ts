import type { ReadOptions } from "../../templates/bytes/input/reader.js";
import type { Notice } from "../../templates/bytes/input/record-format.js";
import type { RowError } from "../../templates/row-error.js";
import { badRow, Failure } from "./failure.js";
import { fileSink } from "./output/file-sink.js";
import { printable } from "./printable.js";
import { formatOfPath } from "./program.js";
import type { Streams } from "./streams.js";

/** How a run reads, and what it does with bad rows. */
export interface ReadSettings {
  readonly skipsBadRows?: boolean | undefined;
  /** The file that keeps the skipped rows. */
  readonly rejects?: string | undefined;
  readonly encoding?: string | undefined;
  readonly maxRecordSize?: number | undefined;
  readonly invalidBytes?: ReadOptions["invalidBytes"];
}

/** A failed row. A `RowError` will do. */
export type BadRow = Pick<RowError, "message" | "line" | "record" | "bytes" | "isIgnored">;

/** Where all of a run's bad rows and notices go. */
export interface Faults {
  /** Throws a `Failure`, unless the row is to be skipped. Then it is counted and kept. `file` is any name for its source. */
  reject(row: BadRow, file: string | undefined): void;
  notice(notice: Notice, file: string | undefined): void;
  /** For a processor. What it reports is put down to the file of the current `within`. */
  readonly options: ReadOptions;
  /** Calls a processor on behalf of a file, and makes a `Failure` of what stops it. */
  within(file: string | undefined, action: () => void): void;
  /** The file of the current `within`. */
  file(): string | undefined;
  /** Prints the counts, and completes or drops the file of rejects. */
  close(succeeded: boolean): void;
}

type Kind = Notice["kind"];

const TOTALS: Readonly<Record<Kind, (count: string, s: string) => string>> = {
  "bad-row": (count, s) => `skipped ${count} bad row${s}`,
  "empty-row": (count, s) => `skipped ${count} row${s} of only separators`,
  title: (count, s) => `skipped ${count} line${s} above a header`,
  comment: (count, s) => `skipped comments in ${count} place${s}`,
  guess: (count, s) => `had to guess in ${count} place${s}`,
  "joined-file": (count, s) => `skipped ${count} repeated header${s}`,
  "stray-quote": (count, s) => `read ${count} row${s} in which a quote may have swallowed others`,
  "odd-start": (count, s) => `found a byte order mark or NULs at the start of ${count} line${s}`,
  "odd-end": (count, s) => `found a second CR at the end of the lines of ${count} file${s}`,
  "invalid-bytes": (count, s) =>
    `replaced bytes that aren't UTF-8 in ${count} line${s}; --encoding names another encoding`,
  "field-names": (count, s) => `the fields of ${count} file${s} may not be the columns of the table`,
  "null-value": (count, s) => `read ${count} bad value${s} as NULL`,
  "uneven-row": (count, s) => `read ${count} row${s} with too few or too many cells`,
  "repeated-header": (count, s) => `read ${count} likely header${s} as data`,
};
/** How many of each kind are shown before the count. */
export const EXAMPLES = 3;

const UNSKIPPABLE =
  "this comes after the rows were grouped, sorted or stored, so no record can be skipped for it: " +
  "compute the value in a subquery before that step, or use TRY_CAST";

const REJECT_FIELDS = ["file", "line", "reason", "record", "base64"] as const;

function rejectLine(
  { message, line, record, bytes }: BadRow,
  file: string | undefined,
  delimiter: string | undefined,
): string {
  const { isUtf8 } = process.getBuiltinModule("node:buffer");
  const base64 = bytes && !isUtf8(bytes) ? Buffer.from(bytes).toString("base64") : undefined;
  const fields = { file, line, reason: message, record, base64 };
  const cell = (value: string | number | undefined): string =>
    typeof value === "string" ? `"${value.replaceAll('"', '""')}"` : `${value ?? ""}`;
  return `${delimiter ? REJECT_FIELDS.map((name) => cell(fields[name])).join(delimiter) : JSON.stringify(fields)}\n`;
}

/** In a run that `isEndless`, rejects are added to their file as they come. */
export function createFaults(
  { skipsBadRows, rejects, maxRecordSize, invalidBytes }: ReadSettings,
  streams: Streams,
  isEndless: boolean,
): Faults {
  const counts = new Map<Kind, number>();
  const delimiter =
    rejects === undefined
      ? undefined
      : { csv: ",", tsv: "\t", jsonl: undefined }[formatOfPath(rejects) ?? "jsonl"];
  const kept = rejects === undefined ? undefined : fileSink(rejects, isEndless, isEndless);
  if (delimiter && kept?.isEmpty) kept.write(Buffer.from(`${REJECT_FIELDS.join(delimiter)}\n`));
  let current: string | undefined;
  const warn = (text: string): unknown => streams.stderr.write(`${printable(text)}\n`);

  function count(kind: Kind, message: string, file: string | undefined, line: number | undefined): void {
    const total = (counts.get(kind) ?? 0) + 1;
    counts.set(kind, total);
    if (total <= EXAMPLES)
      warn(
        `${file === undefined ? "" : `${file}${line === undefined ? "" : `:${line}`} `}warning[${kind}]: ${message}`,
      );
  }

  const faults: Faults = {
    reject(row, file) {
      if (!skipsBadRows && !row.isIgnored) throw badRow(row.message, file, row.line);
      count("bad-row", row.message, file, row.line);
      kept?.write(Buffer.from(rejectLine(row, file, delimiter)));
    },
    notice: ({ kind, message, line, error }, file) =>
      error ? faults.reject(error, file) : count(kind, message, file, line),
    options: {
      maxRecordSize,
      invalidBytes,
      onError: skipsBadRows ? (error) => faults.reject(error, current) : undefined,
      onNotice: (notice) => faults.notice(notice, current),
    },
    within(file, action) {
      current = file;
      try {
        action();
      } catch (error) {
        if (
          error instanceof RangeError &&
          /maximum size|invalid \w* ?(array|string) length|allocation|memory/i.test(error.message)
        )
          throw new Failure(
            `error[memory]: the query's state or one of its values is too large to hold (${error.message})`,
            1,
          );
        if (!(error instanceof Error) || error.name !== "RowError") throw error;
        const { line, message } = error as RowError;
        if (skipsBadRows && line === undefined)
          throw badRow(`${message}; ${UNSKIPPABLE}`, undefined, undefined);
        throw badRow(message, file, line ?? (file === undefined ? undefined : 1));
      }
    },
    file: () => current,
    close(succeeded) {
      if (!succeeded) return kept?.abandon();
      kept?.commit();
      for (const [kind, total] of counts) {
        const where = kind !== "bad-row" ? "" : kept ? `; see ${rejects}` : "; --rejects PATH keeps them";
        warn(`warning[${kind}]: ${TOTALS[kind](`${total}`, total === 1 ? "" : "s")}${where}`);
      }
    },
  };
  return faults;
}
