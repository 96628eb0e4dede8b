// Part of dist/cli.js, which is CommonJS. src/build/quick-start.ts says what the core is.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import { readBytecode, writeBytecode } from "../run/cache.js";
import type { main } from "./main.js";
import { DIST_FOLDER } from "#build";

/** By then a run has called most of what it will, and V8 has not yet dropped the bytecode that only its start used. */
const WARM_MS = 200;

export interface Core {
  readonly main: typeof main;
  /** Caches the bytecode of all that has run, soon or at exit, unless it came from the cache. */
  keepBytecode(): void;
}

/** Does what `require` would, but from cached bytecode. Node's own cache for that needs version 22. */
export function loadCore(): Core {
  const filename = join(DIST_FOLDER, "core.js");
  const source = `(function (module, require, __filename, __dirname) {${readFileSync(filename, "utf8")}\n})`;
  const script = new Script(source, { filename, cachedData: readBytecode() });
  const core = { exports: {}, loaded: true, importModule: (name: string) => import(name) };
  const run = script.runInThisContext() as (...wrapped: unknown[]) => void;
  // The core requires only built-ins.
  run(core, process.getBuiltinModule, filename, DIST_FOLDER);
  require.cache[filename] = core as unknown as NodeJS.Module;

  function keepBytecode(): void {
    if (script.cachedDataRejected === false) return;
    const keep = (): void => writeBytecode(() => script.createCachedData());
    process.once("exit", keep);
    setTimeout(() => (process.off("exit", keep), keep()), WARM_MS).unref();
  }
  return { main: (core.exports as Core).main, keepBytecode };
}
