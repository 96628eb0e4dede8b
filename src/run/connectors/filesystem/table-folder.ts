import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { attempt, Failure } from "../../failure.js";
import { isHidden } from "../../input/listing.js";
import { fileSink } from "../../output/file-sink.js";
import type { Sink } from "../../output/sinks.js";
import type { Step } from "../../program.js";
import { failConflict, whileLocked } from "./table-lock.js";

const isPart = (name: string): boolean => /^part-\d{5,}\.\w+$/.test(name);

function namesIn(folder: string): string[] {
  return existsSync(folder)
    ? readdirSync(folder)
        .filter((name) => !isHidden(name))
        .sort()
    : [];
}

function nextPart(folder: string, extension: string): string {
  const last = namesIn(folder)
    .filter(isPart)
    .reduce((most, name) => Math.max(most, parseInt(name.slice(5))), -1);
  return `part-${`${last + 1}`.padStart(5, "0")}${extension}`;
}

/**
 * Adds a part to a folder. The part takes its number when it appears, so runs can insert at the same time. Overwriting
 * removes the earlier parts, and is refused if that would leave other data.
 */
export function tableFolderSink(folder: string, { overwrite, extension }: Step, isLive: boolean): Sink {
  const earlier = overwrite ? namesIn(folder) : [];
  const other = earlier.find((name) => !isPart(name));
  if (other !== undefined)
    throw new Failure(
      `error[file]: can't overwrite ${folder}: rowkiln did not write ${other}; remove it first`,
      1,
    );
  attempt(`write ${folder}`, () => mkdirSync(folder, { recursive: true }));
  const sink = isLive
    ? whileLocked(folder, () => fileSink(join(folder, nextPart(folder, extension)), false, true))
    : fileSink(join(folder, `part${extension}`), false);
  return {
    ...sink,
    commit: () =>
      whileLocked(folder, () => {
        if (overwrite && !isLive && namesIn(folder).join() !== earlier.join()) {
          sink.abandon();
          failConflict(folder);
        }
        sink.commitAs(nextPart(folder, extension));
        for (const name of earlier) rmSync(join(folder, name), { force: true });
      }),
  };
}
