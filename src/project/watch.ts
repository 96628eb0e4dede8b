import { once } from "node:events";
import { watch } from "chokidar";

/** Editors save in several steps, so a change counts once nothing has happened for this long. */
const SETTLE_MS = 60;

/** Calls `act` now and after every change to SQL or JSON under `paths`, never twice at once, until `signal` aborts. */
export async function onChanges(
  paths: readonly string[],
  act: () => Promise<void>,
  signal: AbortSignal | undefined,
): Promise<void> {
  const watcher = watch([...paths], {
    ignoreInitial: true,
    ignored: (path, stats) =>
      /[\\/](node_modules|\.git)$/.test(path) || (stats?.isFile() === true && !/\.(sql|json)$/i.test(path)),
  });
  await once(watcher, "ready");
  let running = act();
  let timer: NodeJS.Timeout | undefined;
  watcher.on("all", () => {
    clearTimeout(timer);
    timer = setTimeout(() => (running = running.then(act)), SETTLE_MS);
  });
  if (!signal?.aborted) await new Promise((resolve) => signal?.addEventListener("abort", resolve));
  clearTimeout(timer);
  await watcher.close();
  await running;
}
