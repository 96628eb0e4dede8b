// A self-join and the statements of a set read the same records several times. A fault is still reported once.
import { createHash } from "node:crypto";
import type { Faults } from "./faults.js";
import type { CreateProcessor } from "./load.js";

/** Faults beyond so many are not remembered, so that memory stays bounded. Each reading then reports them. */
const MOST_REMEMBERED = 1_000_000;

/**
 * Counts a fault that one reading has `met`, and tells whether no reading has `reported` it yet. Both are counts, since
 * equal records can share a line of JSON.
 */
export function isUnreported(key: string, met: Map<string, number>, reported: Map<string, number>): boolean {
  if (reported.size >= MOST_REMEMBERED && !reported.has(key)) return true;
  const count = (met.get(key) ?? 0) + 1;
  met.set(key, count);
  if (count <= (reported.get(key) ?? 0)) return false;
  reported.set(key, count);
  return true;
}

/** Gives a wrapper for the processors that share an input. Each pass of each processor is a reading. */
export function reportingOnce(faults: Faults): (create: CreateProcessor) => CreateProcessor {
  const reported = new Map<string, number>();

  return (create) => (write, options) => {
    const met = new Map<string, number>();
    let metInPass: number | undefined;
    /** The files of each table so far, to name those that the processor has held for a later pass. */
    const files = new Map<string | undefined, (string | undefined)[]>();

    function file(): string | undefined {
      const replay = processor.progress?.replay;
      return replay ? (files.get(replay.table) ?? files.get(undefined))?.[replay.file] : faults.file();
    }

    function isNews(line: number | undefined, what: string): boolean {
      if (line === undefined) return true;
      if (metInPass !== processor.progress?.pass) met.clear();
      metInPass = processor.progress?.pass;
      const key = createHash("sha256").update(`${file()}:${line}:${what}`).digest().toString("latin1", 0, 12);
      return isUnreported(key, met, reported);
    }

    const processor = create(write, {
      ...options,
      onError:
        options.onError &&
        ((error) => {
          if (isNews(error.line, error.record ?? error.message)) faults.reject(error, file());
        }),
      onNotice(notice) {
        if (isNews(notice.line, notice.error?.record ?? notice.message)) faults.notice(notice, file());
      },
    });
    return {
      ...processor,
      nextFile(table?: string) {
        if (!files.has(table)) files.set(table, []);
        files.get(table)!.push(faults.file());
        processor.nextFile(table!);
      },
      end(table?: string) {
        try {
          processor.end(table);
        } catch (error) {
          faults.within(file(), () => {
            throw error;
          });
        }
      },
    };
  };
}
