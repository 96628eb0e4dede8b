import { fstatSync, statSync, type Stats } from "node:fs";
import { resolve } from "node:path";
import { failUsage } from "../failure.js";
import { identityOf } from "../input/input-file.js";
import { filesAt } from "../input/listing.js";
import { outputPath, pathOf, tablePath, type Program } from "../program.js";
import type { Settings } from "../run-state.js";
import type { Streams } from "../streams.js";

/** What is the same for all the names of one plain file. */
function identity(stat: () => Stats): string | undefined {
  try {
    const stats = stat();
    return stats.isFile() ? identityOf(stats) : undefined;
  } catch {
    return undefined;
  }
}

/** An --output replaces its file, so it must not be one that the run reads, even through a redirection of the shell. */
export function refuseOverwritingInput(
  { steps }: Program,
  { inputs, outputs, rejects, script }: Settings,
  streams: Streams,
): void {
  const identityAt = (path: string, stream: () => object | undefined): string | undefined =>
    identity(() => (path === "-" ? fstatSync((stream() as { fd?: number }).fd!) : statSync(path)));
  const declared = steps.flatMap((step) => step.inputs.flatMap(({ origin }) => pathOf(origin, inputs) ?? []));
  const written = steps.flatMap((step) => tablePath(step) ?? []);
  if (rejects !== undefined && [...outputs, ...written].some((path) => resolve(path) === resolve(rejects)))
    failUsage(`${rejects} is both an output and the file of rejects`);

  const printed = steps.some((step) => outputPath(step, { outputs }) === "-") ? ["-"] : [];
  const targets = [...outputs, ...printed, ...(rejects === undefined ? [] : [rejects])]
    .map((path) => ({ path, identity: identityAt(path, () => streams.redirection ?? streams.stdout) }))
    .filter((target) => target.identity !== undefined);
  if (targets.length === 0) return;
  const filesOf = (path: string): string[] => {
    try {
      return path === "-" ? [path] : filesAt(path);
    } catch {
      // The step that reads it says what is wrong, unless an earlier one creates it.
      return [];
    }
  };
  const sources = [...new Set([...inputs, ...declared]), ...(script === undefined ? [] : [script])].flatMap(
    filesOf,
  );
  const read = new Set(sources.map((path) => identityAt(path, () => streams.stdin)));
  const clash = targets.find((target) => read.has(target.identity))?.path;
  if (clash !== undefined)
    failUsage(`${clash === "-" ? "stdout" : clash} is both an input and an output; write to another file`);
}
