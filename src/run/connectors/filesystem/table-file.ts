import { realpathSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { attempt, Failure } from "../../failure.js";
import { withFile } from "../../input/input-file.js";
import { encoderFor } from "../../output/encoder.js";
import { fileSink } from "../../output/file-sink.js";
import { withoutHeader, type Sink } from "../../output/sinks.js";
import type { Step } from "../../program.js";
import { failConflict, whileLocked } from "./table-lock.js";

/** Adds to a table that is one file, or replaces it. It fails rather than undo what another run has written meanwhile. */
export async function tableFileSink(path: string, step: Step, isLive: boolean): Promise<Sink> {
  const stats = attempt(`write ${path}`, () => statSync(path, { throwIfNoEntry: false }));
  const version = versionOf(path);
  const sink =
    step.overwrite || !stats?.size
      ? (await encoderFor(step))(fileSink(path, false, isLive))
      : await appending(path, step, isLive);
  if (isLive || stats?.isFile() === false) return sink;
  return {
    ...sink,
    commit: () =>
      whileLocked(dirname(stats ? realpathSync(path) : path), () => {
        if (versionOf(path) === version) return sink.commit();
        sink.abandon();
        failConflict(path);
      }),
  };
}

function versionOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
}

async function appending(path: string, step: Step, isLive: boolean): Promise<Sink> {
  const obstacle = step.parquet
    ? "it is Parquet; write to a folder instead"
    : (await import("./append.js")).obstacleToAppending(path, step);
  if (obstacle) throw new Failure(`error[file]: can't add rows to ${path}: ${obstacle}`, 1);
  const endsLine = withFile(path, ({ tail }) => tail.at(-1) === 0x0a);
  const sink = fileSink(path, true, isLive);
  if (!endsLine) sink.write(Buffer.from("\n"));
  return withoutHeader(sink, step.header);
}
