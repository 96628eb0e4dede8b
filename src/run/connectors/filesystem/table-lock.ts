import { closeSync, openSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { attempt, Failure } from "../../failure.js";

/** A lock is held for a few renames, so one this old was left by a run that was killed. */
const STALE_MS = 30_000;
const RETRY_MS = 5;

/** Keeps other runs from committing to a table in `folder` meanwhile. */
export function whileLocked<Result>(folder: string, action: () => Result): Result {
  const lock = join(folder, ".rowkiln.lock");
  attempt(`write ${folder}`, () => {
    while (!createNew(lock)) {
      const since = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Math.abs(Date.now() - since) > STALE_MS) rmSync(lock, { force: true });
      else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  });
  try {
    return action();
  } finally {
    rmSync(lock, { force: true });
  }
}

function createNew(path: string): boolean {
  try {
    closeSync(openSync(path, "wx"));
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
}

export function failConflict(path: string): never {
  throw new Failure(
    `error[file]: can't write ${path}: another program changed it during the run, so it is left as it is; run the statement again`,
    1,
  );
}
