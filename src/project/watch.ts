import { once } from "node:events";
import { resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { watch, type FSWatcher } from "chokidar";

/** Editors save in several steps, so a change counts once nothing has happened for this long. */
const SETTLE_MS = 60;

interface Watching {
  /** Does the work, and gives the files and folders to watch from then on. Under a folder only SQL counts. */
  act(): Promise<readonly string[]>;
  onIdle(): void;
  readonly signal: AbortSignal | undefined;
}

/** Acts now and after every change, never twice at once, until the signal aborts. */
export async function onChanges(
  initial: readonly string[],
  { act, onIdle, signal }: Watching,
): Promise<void> {
  let changes = 0;
  let wake = (): void => {};
  signal?.addEventListener("abort", () => wake());

  async function open(paths: readonly string[]): Promise<FSWatcher> {
    const named = new Set(paths.map((path) => resolve(path)));
    const opened = watch([...named], {
      ignoreInitial: true,
      ignored: (path, stats) =>
        !named.has(resolve(path)) &&
        (/[\\/](node_modules|\.git)$/.test(path) || (stats?.isFile() === true && !/\.sql$/i.test(path))),
    });
    await once(opened, "ready");
    return opened.on("all", () => (changes++, wake()));
  }

  let paths = initial;
  let watcher = await open(paths);
  while (!signal?.aborted) {
    changes = 0;
    const wanted = await act();
    if (wanted.join("\0") !== paths.join("\0")) {
      const former = watcher;
      watcher = await open((paths = wanted));
      await former.close();
    }
    onIdle();
    if (changes === 0 && !signal?.aborted) await new Promise<void>((done) => (wake = done));
    while (changes > 0 && !signal?.aborted) {
      changes = 0;
      await setTimeout(SETTLE_MS);
    }
  }
  await watcher.close();
}
