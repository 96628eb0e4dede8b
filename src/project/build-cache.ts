// Spares `generate` the work whose inputs are as they were. The cache has no module's text, only digests: a result is
// the file on disk, and counts only if that still has the digest that it had when it was made.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { knownTexts } from "../emit/known-texts.js";
import { privateCacheFolder, storeEntry } from "../run/cache.js";
import { readIfThere } from "./scripts.js";
import { BUILD_ID } from "#build";

export interface Made<Facts> {
  /** The text of each file by its path. */
  readonly files: ReadonlyMap<string, string>;
  /** Whatever else is to be remembered, as plain data. */
  readonly facts?: Facts;
}

export interface BuildCache {
  /** What `make` gives for the file at `path`, or what it gave for equal `inputs` if its facts still hold. */
  reuse<Facts>(
    path: string,
    inputs: unknown,
    make: () => Promise<Made<Facts>>,
    holds?: (facts: Facts) => boolean,
  ): Promise<Made<Facts>>;
  save(): void;
}

interface Entry {
  readonly inputs: string;
  readonly digests: readonly (readonly [path: string, digest: string])[];
  readonly facts: unknown;
}

interface Stored {
  readonly entries: readonly [string, Entry][];
  readonly texts: readonly [string, string][];
}

export function digestOf(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex");
}

/** Git may have changed the line ends on checkout, which makes no module stale. */
export function withoutCarriageReturns(text: string | undefined): string | undefined {
  return text?.replaceAll("\r\n", "\n");
}

const fileDigest = (text: string | undefined): string => digestOf([withoutCarriageReturns(text)]);

/** Ties a cache to its content and to the tools that filled it, so that a damaged or foreign one is ignored. */
function sealOf(content: string): string {
  const require = createRequire(import.meta.url);
  const versions = ["prettier", "ts-morph"].map(
    (name) => (require(`${name}/package.json`) as { version: string }).version,
  );
  return digestOf([BUILD_ID, versions, process.version, content]);
}

/** The cache of one output folder. Without `out`, or a folder for caches, it lasts as long as the process. */
export function openBuildCache(out?: string): BuildCache {
  const folder = out === undefined ? undefined : privateCacheFolder();
  const name = `generate-${digestOf([process.cwd(), resolve(out ?? "")]).slice(0, 16)}.json`;
  const [seal, content = ""] = (folder && readIfThere(join(folder, name)))?.split("\n") ?? [];
  const stored = seal === sealOf(content) ? (JSON.parse(content) as Stored) : undefined;
  const entries = new Map(stored?.entries);
  for (const [key, text] of stored?.texts ?? []) knownTexts.set(key, text);
  let isChanged = false;

  function filesOf({ digests }: Entry): Map<string, string> | undefined {
    const files = new Map(digests.map(([path]) => [path, readIfThere(path)!]));
    return digests.every(([path, digest]) => fileDigest(files.get(path)) === digest) ? files : undefined;
  }

  return {
    async reuse<Facts>(
      path: string,
      given: unknown,
      make: () => Promise<Made<Facts>>,
      holds: (facts: Facts) => boolean = () => true,
    ) {
      const [inputs, entry] = [digestOf(given), entries.get(path)];
      const files = entry?.inputs === inputs && holds(entry.facts as Facts) && filesOf(entry);
      if (files) return { files, facts: entry.facts as Facts };
      const made = await make();
      const digests = Array.from(made.files, ([file, text]) => [file, fileDigest(text)] as const);
      entries.set(path, { inputs, digests, facts: made.facts });
      isChanged = true;
      return made;
    },
    save() {
      if (!folder || !isChanged) return;
      const kept: Stored = {
        entries: [...entries].filter(([path]) => existsSync(path)),
        texts: [...knownTexts],
      };
      const text = JSON.stringify(kept);
      storeEntry(folder, name, `${sealOf(text)}\n${text}`);
      isChanged = false;
    },
  };
}
