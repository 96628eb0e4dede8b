import type { MultiBar, SingleBar } from "cli-progress";
import { requirePackage } from "./require-package.js";
import { isTerminal, type Streams } from "./streams.js";

/** A run that ends sooner than this shows no bar. */
const QUIET_MS = 1000;

export interface Progress {
  advance(bytes: number): void;
  clear(): void;
}

/** A bar on stderr for reading `total` bytes. It shows only in a terminal, and not among rows printed to one. */
export function showProgress(total: number, streams: Streams, printsRows: boolean): Progress {
  const dueAt = Date.now() + QUIET_MS;
  const isWanted = (): boolean => isTerminal(streams.stderr) && !(printsRows && isTerminal(streams.stdout));
  let done = 0;
  let display: MultiBar | undefined;
  let bar: SingleBar | undefined;
  return {
    advance(bytes) {
      done += bytes;
      if (total === 0 || Date.now() < dueAt || !isWanted()) return;
      display ??= openDisplay(total, streams);
      (bar ??= display.create(total, done)).update(done);
    },
    clear: () => display?.stop(),
  };
}

/** A SingleBar would end by going back to the line where it began, over any warnings printed since. */
function openDisplay(total: number, { stderr }: Streams): MultiBar {
  const { MultiBar } = requirePackage("cli-progress") as typeof import("cli-progress");
  return new MultiBar({
    stream: stderr,
    format: `[{bar}] {percentage}% of ${Math.ceil(total / 1e6)} MB`,
    barsize: 30,
    barCompleteChar: "#",
    clearOnComplete: true,
    // It cuts the line to fit, and leaves the terminal's own setting alone.
    linewrap: true,
  });
}
