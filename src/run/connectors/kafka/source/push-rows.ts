import type { RowError } from "../../../../../templates/row-error.js";
import { badRow } from "../../../failure.js";
import type { BadRow, Faults } from "../../../faults.js";
import type { Feedable } from "../../../load.js";
import { nameOf, type Message } from "../message.js";
import type { Row } from "./merge.js";
import { chunkOf, type InputRecord } from "./records.js";

interface RowPusher {
  /** For the processor, in the place of the run's own. */
  readonly options: Faults["options"];
  push(processor: Feedable, rows: readonly Row[], skipsBroken: boolean): void;
}

/** Hands rows to a processor, and has a bad one reported as `topic-partition:offset`. */
export function rowPusher(faults: Faults): RowPusher {
  let pushing: readonly Row[] | undefined;

  function reject(row: BadRow, message: Message): void {
    const { record, bytes, isIgnored } = row;
    faults.reject(
      {
        message: row.message,
        line: message.offset,
        isIgnored: isIgnored === true,
        ...(bytes && { record: record!, bytes }),
      },
      nameOf(message),
    );
  }

  function pushRecords(processor: Feedable, rows: readonly Row[]): void {
    if (rows.length === 0) return;
    pushing = rows;
    faults.within(nameOf(rows[0]!.message), () => {
      try {
        processor.push(chunkOf(rows.map(({ record }) => record as InputRecord)));
      } catch (error) {
        const message = (error as Error).name === "RowError" && messageAt((error as RowError).line);
        throw message ? badRow((error as RowError).message, nameOf(message), message.offset) : error;
      }
      // So that the next rows are numbered from 1 again.
      processor.nextFile();
    });
    pushing = undefined;
  }

  const messageAt = (line: number | undefined): Message | undefined => pushing?.[(line ?? 0) - 1]?.message;
  const { onError } = faults.options;
  return {
    options: {
      ...faults.options,
      onError:
        onError &&
        ((error) => {
          const message = messageAt(error.line);
          return message ? reject(error, message) : onError(error);
        }),
      onNotice(notice) {
        const message = messageAt(notice.line);
        if (message && notice.error) return reject(notice.error, message);
        return message
          ? faults.notice({ ...notice, line: message.offset }, nameOf(message))
          : faults.options.onNotice!(notice);
      },
    },
    push(processor, rows, skipsBroken) {
      let start = 0;
      for (const [i, { record, message }] of rows.entries()) {
        if (!(record instanceof Error)) continue;
        pushRecords(processor, rows.slice(start, i));
        if (processor.done()) return;
        start = i + 1;
        const bytes = message.value ?? Buffer.alloc(0);
        reject(
          {
            message: record.message,
            line: undefined,
            record: bytes.toString(),
            bytes,
            isIgnored: skipsBroken,
          },
          message,
        );
      }
      pushRecords(processor, rows.slice(start));
    },
  };
}
