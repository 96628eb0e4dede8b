import { existsSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { createTwoFilesPatch } from "diff";
import { globSync } from "tinyglobby";
import { sourceNameIn } from "../emit/generated-mark.js";
import { attempt, failUsage } from "../run/failure.js";
import { fileSink } from "../run/output/sinks.js";
import type { Generation, Outputs } from "./outputs.js";

/** A file that differs from what it should be. Either text is undefined where there is, or should be, no file. */
export interface Change {
  readonly path: string;
  readonly current: string | undefined;
  readonly wanted: string | undefined;
}

function read(path: string): string | undefined {
  return existsSync(path) ? attempt(`read ${path}`, () => readFileSync(path, "utf8")) : undefined;
}

/** Git may have changed the line ends on checkout, which makes no module stale. */
const withoutCarriageReturns = (text: string | undefined): string | undefined =>
  text?.replaceAll("\r\n", "\n");

export function findChanges({ files, origins }: Outputs, { out, ownsFolder }: Generation): Change[] {
  const expected = [...files].map(([path, wanted]) => ({ path, current: read(path), wanted }));
  const others = globSync("**/*.{ts,js}", { cwd: out, ignore: ["**/node_modules/**"] })
    .sort()
    .map((name) => join(out, name))
    .filter((path) => !files.has(path));
  // Unless the folder is ours alone, a module is left over only if its script is among those just compiled.
  const orphans = others.flatMap((path) => {
    const current = read(path)!;
    const script = sourceNameIn(current);
    return script !== undefined && (ownsFolder || origins.has(join(dirname(path), script)))
      ? [{ path, current, wanted: undefined }]
      : [];
  });
  return [
    ...orphans,
    ...expected.filter(
      ({ current, wanted }) => withoutCarriageReturns(current) !== withoutCarriageReturns(wanted),
    ),
  ];
}

const LONGEST_DIFF = 40;

export function describeChange({ path, current, wanted }: Change): string {
  if (wanted === undefined) return `${path} is left over from a query that is gone`;
  if (current === undefined) return `${path} is missing`;
  const patch = createTwoFilesPatch(path, path, current, wanted, "", "", {
    context: 2,
    stripTrailingCr: true,
  });
  const lines = patch
    .slice(patch.indexOf("\n@@") + 1)
    .trimEnd()
    .split("\n");
  const more = lines.length > LONGEST_DIFF ? [`... and ${lines.length - LONGEST_DIFF} more lines`] : [];
  return [`${path} is stale`, ...lines.slice(0, LONGEST_DIFF), ...more].join("\n");
}

/** Writes and removes files, and says so through `tell`. If any is not ours, it touches none. */
export function applyChanges(changes: readonly Change[], tell: (line: string) => void): void {
  const foreign = changes.find(({ current }) => current !== undefined && sourceNameIn(current) === undefined);
  if (foreign)
    failUsage(`${foreign.path} was not written by rowkiln; move it, or give the query another \`-- name:\``);
  for (const { path, wanted } of changes) {
    if (wanted === undefined) attempt(`remove ${path}`, () => rmSync(path));
    else {
      const sink = fileSink(path, false);
      sink.write(Buffer.from(wanted));
      sink.commit();
    }
    tell(`${wanted === undefined ? "removed" : "wrote"} ${path}`);
  }
}
