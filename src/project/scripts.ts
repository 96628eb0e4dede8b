import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { MOST_SCRIPT_SIZE, OVER_SCRIPT_SIZE, type Source } from "../ir/source.js";
import { attempt, failUsage } from "../run/failure.js";

interface ScriptFile {
  readonly path: string;
  /** Its folder under the one that was named, which the output mirrors. */
  readonly folder: string;
}

/** The part of a file's path, a folder's or a glob that names an existing place, and the glob under it, if any. */
export function splitPattern(pattern: string): { base: string; glob: string | undefined } {
  if (existsSync(pattern))
    return { base: pattern, glob: statSync(pattern).isDirectory() ? "**/*.sql" : undefined };
  const parts = pattern.split(/[\\/]/);
  const first = parts.findIndex((part) => /[*?[{]/.test(part));
  if (first < 0) attempt(`read ${pattern}`, () => statSync(pattern), 2);
  return { base: parts.slice(0, first).join("/") || ".", glob: parts.slice(first).join("/") };
}

/** The scripts that some files, folders and globs stand for, each once, in an order that is the same everywhere. */
export async function findScripts(patterns: readonly string[]): Promise<ScriptFile[]> {
  const scripts = new Map<string, ScriptFile>();
  for (const pattern of patterns) {
    const { base, glob } = splitPattern(pattern);
    const names =
      glob === undefined
        ? []
        : await (
            await import("tinyglobby")
          ).glob(glob, { cwd: base, ignore: ["**/node_modules/**"], caseSensitiveMatch: false });
    const found =
      glob === undefined
        ? [{ path: base, folder: "" }]
        : names.sort().map((name) => ({ path: join(base, name), folder: relative(".", dirname(name)) }));
    if (found.length === 0) failUsage(`there are no SQL files at ${pattern}`);
    for (const script of found)
      if (!scripts.has(resolve(script.path))) scripts.set(resolve(script.path), script);
  }
  return [...scripts.values()];
}

export function readScript(path: string): Source {
  if (attempt(`read ${path}`, () => statSync(path), 2).size > MOST_SCRIPT_SIZE)
    failUsage(`${path} ${OVER_SCRIPT_SIZE}; rows belong in a file for --input`);
  const bytes = attempt(`read ${path}`, () => readFileSync(path), 2);
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)] ?? "utf-8";
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    // Git may change the line ends on checkout, and a string that spans lines must not change with them.
    return { name: path, text: text.replaceAll("\r\n", "\n") };
  } catch {
    return failUsage(`${path} is not UTF-8 text; save it in that encoding`);
  }
}

export function readIfThere(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}
