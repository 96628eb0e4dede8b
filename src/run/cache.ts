import {
  accessSync,
  constants,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { mayHoldSecret } from "../ir/secrets.js";
import type { Program, Request } from "./program.js";
import { BUILD_ID, DIST_FOLDER } from "#build";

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

/** The cache's folder, made if need be, unless there is none that can be written and trusted. */
export function privateCacheFolder(): string | undefined {
  try {
    const folder = cacheFolder();
    if (!folder) return undefined;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
    return isPrivate(folder) ? folder : undefined;
  } catch {
    return undefined;
  }
}

interface Entry {
  readonly key: string;
  readonly program: Program;
}

/** The largest prime of 32 bits. */
const MODULUS = 0xffff_fffbn;

/** It only has to notice chance. A loop, or loading node:crypto or node:zlib, would slow every run. */
function checksumOf(text: string): string {
  return (BigInt(`0x1${Buffer.from(text).toString("hex")}`) % MODULUS).toString(16);
}

/** Two keys may share a name, since an entry holds its whole key. */
function entryName(key: string): string {
  return `program-${checksumOf(key)}.json`;
}

/** An entry starts with a checksum of its other fields, so that damaged code is never run. */
function sealed(fields: string): string {
  return `{"checksum":"${checksumOf(fields)}",${fields}`;
}

/** All that a program is compiled from, or a digest of that if it may hold a password. */
function keyOf(request: Request): string {
  const key = JSON.stringify([BUILD_ID, request]);
  if (!mayHoldSecret(key)) return key;
  const { createHash } = process.getBuiltinModule("node:crypto");
  return createHash("sha256").update(key).digest("hex");
}

function readEntry(name: string): Buffer | undefined {
  try {
    const folder = cacheFolder();
    return folder && isPrivate(folder) ? readFileSync(join(folder, name)) : undefined;
  } catch {
    return undefined;
  }
}

export function readCached(request: Request): Program | undefined {
  const key = keyOf(request);
  const text = readEntry(entryName(key))?.toString();
  if (!text || text !== sealed(text.slice(text.indexOf(",") + 1))) return undefined;
  const entry = JSON.parse(text) as Entry;
  return entry.key === key ? entry.program : undefined;
}

export function writeCached(request: Request, program: Program): void {
  const folder = privateCacheFolder();
  // A connector's settings are the one part of a program that can hold a password.
  const places = program.steps.map((step) => [step.destination, step.inputs.map(({ origin }) => origin)]);
  if (!folder || mayHoldSecret(JSON.stringify(places))) return;
  const entry: Entry = { key: keyOf(request), program };
  storeEntry(folder, entryName(entry.key), sealed(JSON.stringify(entry).slice(1)));
}

/** Bytecode fits one Node with one set of flags. An installation's next build replaces its entry. */
function bytecodeName(): string {
  const { version, arch, execArgv, env } = process;
  return `bytecode-${checksumOf([DIST_FOLDER, version, arch, execArgv, env.NODE_OPTIONS].join())}.bin`;
}

/** V8 would run damaged bytecode. The entry has two copies, since comparing those is far quicker than a checksum. */
export function readBytecode(): Buffer | undefined {
  const entry = readEntry(bytecodeName());
  if (entry?.toString("latin1", 0, BUILD_ID.length) !== BUILD_ID) return undefined;
  const copies = entry.subarray(BUILD_ID.length);
  const first = copies.subarray(0, copies.length / 2);
  return first.equals(copies.subarray(first.length)) ? first : undefined;
}

export function writeBytecode(make: () => Buffer): void {
  const folder = privateCacheFolder();
  if (!folder) return;
  const bytecode = make();
  storeEntry(folder, bytecodeName(), Buffer.concat([Buffer.from(BUILD_ID), bytecode, bytecode]));
}

export function storeEntry(folder: string, name: string, content: string | Buffer): void {
  try {
    // Renamed into place, so that another run never reads half an entry.
    const path = join(folder, name);
    writeFileSync(`${path}.${process.pid}`, content, { mode: 0o600 });
    renameSync(`${path}.${process.pid}`, path);
    evictOldest(folder);
  } catch {
    // A cache that can't be written only costs time.
  }
}

function evictOldest(folder: string): void {
  const paths = readdirSync(folder)
    .filter((name) => /^(program|generate|bytecode)-[\da-f]+\.(json|bin)/.test(name))
    .map((name) => join(folder, name));
  if (paths.length <= MOST_ENTRIES) return;
  const byAge = paths.map((path) => ({ path, time: statSync(path).mtimeMs })).sort((a, b) => a.time - b.time);
  for (const { path } of byAge.slice(0, -MOST_ENTRIES / 2)) rmSync(path, { force: true });
}
