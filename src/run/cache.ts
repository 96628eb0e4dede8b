import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { Program, Request } from "./program.js";
import { BUILD_ID } from "#build";

const MOST_ENTRIES = 200;

/** Where compiled programs are kept. `ROWKILN_CACHE` names another folder, or is `off`. */
function cacheFolder(): string | undefined {
  const { ROWKILN_CACHE: chosen, XDG_CACHE_HOME: shared, LOCALAPPDATA: windows } = process.env;
  return chosen === "off"
    ? undefined
    : chosen || join(shared || windows || join(homedir(), ".cache"), "rowkiln");
}

/** The cache holds code that will be run, so it counts only if nobody else can write to it. */
function isPrivate(folder: string): boolean {
  const { uid, mode } = statSync(folder);
  return process.getuid === undefined || (uid === process.getuid() && (mode & 0o022) === 0);
}

function entryName(request: Request): string {
  return `${createHash("sha256")
    .update(JSON.stringify([BUILD_ID, request]))
    .digest("hex")}.json`;
}

export function readCached(request: Request): Program | undefined {
  try {
    const folder = cacheFolder();
    return folder && isPrivate(folder)
      ? (JSON.parse(readFileSync(join(folder, entryName(request)), "utf8")) as Program)
      : undefined;
  } catch {
    return undefined;
  }
}

export function writeCached(request: Request, program: Program): void {
  try {
    const folder = cacheFolder();
    if (!folder) return;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (!isPrivate(folder)) return;
    // Renamed into place, so that another run never reads half an entry.
    const path = join(folder, entryName(request));
    writeFileSync(`${path}.${process.pid}`, JSON.stringify(program), { mode: 0o600 });
    renameSync(`${path}.${process.pid}`, path);
    evictOldest(folder);
  } catch {
    // A cache that can't be written only costs time.
  }
}

function evictOldest(folder: string): void {
  const paths = readdirSync(folder)
    .filter((name) => /^[\da-f]{64}\.json/.test(name))
    .map((name) => join(folder, name));
  if (paths.length <= MOST_ENTRIES) return;
  const byAge = paths.map((path) => ({ path, time: statSync(path).mtimeMs })).sort((a, b) => a.time - b.time);
  for (const { path } of byAge.slice(0, -MOST_ENTRIES / 2)) rmSync(path, { force: true });
}
