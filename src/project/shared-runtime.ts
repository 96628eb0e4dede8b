import { dirname, join } from "node:path";
import { findHelper } from "../emit/helpers.js";
import { RUNTIME_STEM, runtimeFile, runtimeImportOf } from "../emit/runtime.js";
import { failUsage } from "../run/failure.js";
import type { BuildCache } from "./build-cache.js";
import { readIfThere } from "./scripts.js";
import { styleFor } from "./style.js";

const EXTENSIONS = [".d.ts", ".ts", ".js"] as const;

export function runtimePaths(out: string): string[] {
  return EXTENSIONS.map((extension) => join(out, RUNTIME_STEM + extension));
}

/**
 * The runtime that some modules need, by its path. It follows from their text alone, so it is the same whether they
 * have just been compiled, or `kept` from an earlier run. Each extension serves the modules that have it.
 */
export async function runtimeFiles(
  out: string,
  compiled: ReadonlyMap<string, string>,
  kept: ReadonlyMap<string, string>,
  cache: BuildCache,
): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  const stem = join(out, RUNTIME_STEM);
  const importers = [...compiled, ...kept].flatMap(([path, text]) => {
    const found = runtimeImportOf(text);
    const extension = EXTENSIONS.find((each) => path.endsWith(each));
    return found && join(dirname(path), found.path) === stem ? { path, extension, names: found.names } : [];
  });
  for (const extension of EXTENSIONS) {
    const path = stem + extension;
    const own = importers.filter((each) => each.extension === extension);
    if (own.length === 0) continue;
    for (const each of own) if (kept.has(each.path)) checkVersion(each.path, each.names, path);
    const names = new Set(own.flatMap((each) => each.names).sort());
    const style = await styleFor(path);
    const made = await cache.reuse(path, [[...names], style], async () => {
      const text = await runtimeFile(names, style);
      const written =
        extension === ".ts"
          ? text
          : await (await import("../emit/javascript.js")).transpile(text, extension, style);
      return { files: new Map([[path, written]]) };
    });
    files.set(path, made.files.get(path)!);
  }
  return files;
}

/** A new runtime must not take a helper away from a module that is not compiled with it. */
function checkVersion(module: string, names: readonly string[], runtime: string): void {
  const isExported = (name: string): boolean =>
    new RegExp(`^export [a-z* ]+ ${name}\\b`, "m").test(readIfThere(runtime) ?? "");
  if (names.some((name) => !findHelper(name) && isExported(name)))
    failUsage(
      `${module} is from another version of rowkiln, and shares ${runtime}; generate all of the folder's queries`,
    );
}
