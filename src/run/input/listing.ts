import { existsSync, readdirSync, statSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { attempt, Failure } from "../failure.js";
import { formatOfPath, isParquetName, isUrl, type Redirect } from "../program.js";
import { requirePackage } from "../require-package.js";
import { partitionOf } from "./partition-paths.js";

const WILDCARD = /[*?[{]/;

/** Spark's rule: markers such as `_SUCCESS` and files that are still being written are no data, but `_c=1` is. */
export function isHidden(name: string): boolean {
  return /^\.|^_[^=]*$|\._COPYING_$/.test(name);
}

/** A file, the matches of a glob, or every file under a folder, but for the hidden ones. */
export function filesAt(path: string): string[] {
  if (WILDCARD.test(path) && !existsSync(path)) return filesMatching(path);
  return filesUnder(path);
}

export function filesUnder(path: string): string[] {
  if (!attempt(`read ${path}`, () => statSync(path)).isDirectory()) return [path];
  const names = attempt(`read ${path}`, () => readdirSync(path)).filter((name) => !isHidden(name));
  return names.sort().flatMap((name) => filesUnder(join(path, name)));
}

/** The folders of a glob before its first wildcard. */
function baseOf(pattern: string): string {
  return pattern.slice(0, pattern.lastIndexOf("/", pattern.search(WILDCARD)) + 1);
}

/** The part of a file's path that the folder or glob in which it was found doesn't spell out. */
export function belowBase(path: string, file: string): string {
  return relative(WILDCARD.test(path) && !existsSync(path) ? baseOf(path.replaceAll(sep, "/")) : path, file);
}

function filesMatching(glob: string): string[] {
  const { globSync } = requirePackage("tinyglobby") as typeof import("tinyglobby");
  const pattern = glob.replaceAll(sep, "/");
  const base = baseOf(pattern);
  // A glob such as `_*.csv` asks for hidden names.
  const spelt = pattern.slice(base.length).split("/").filter(isHidden);
  const isWanted = (name: string): boolean => !isHidden(name) || spelt.some((each) => each[0] === name[0]);
  const options = { absolute: isAbsolute(glob), onlyFiles: false, expandDirectories: false };
  const matches = globSync(pattern, options).filter((path) =>
    relative(base, path).split(sep).every(isWanted),
  );
  if (matches.length === 0) throw new Failure(`error[file]: can't read ${glob}: no file matches it`, 1);
  return [...new Set(matches.sort().flatMap((path) => filesUnder(join(path))))];
}

/**
 * What the names of an --input's files tell. The format is that of its own extension, or else the one that the files of a
 * folder or glob agree on.
 */
export function describeInput(path: string): Omit<Redirect, "table"> {
  let files: string[] = [];
  try {
    if (path !== "-") files = filesAt(path);
  } catch {
    // The statement that reads it says what is wrong, unless an earlier one creates it.
  }
  const [first, ...others] = files.map(formatOfPath);
  return {
    format: formatOfPath(path) ?? (others.every((other) => other === first) ? first : undefined),
    isParquet: isParquetName(path) || (files.length > 0 && files.every(isParquetName)),
    isUrl: isUrl(path),
    folderKeys: [...new Set(files.flatMap((file) => [...partitionOf(file).keys()]))],
  };
}
