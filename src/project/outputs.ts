import { basename, join } from "node:path";
import { importPath, type ImportExtension } from "../compile/import-path.js";
import type { CompileOptions } from "../compile/options.js";
import type { Style } from "../emit/print.js";
import { RUNTIME_STEM } from "../emit/runtime.js";
import type { Diagnostic } from "../ir/diagnostic.js";
import { Failure, failUsage } from "../run/failure.js";
import { digestOf, type BuildCache, type Made } from "./build-cache.js";
import { environmentOf, type ProjectEnvironment } from "./environment.js";
import { functionCopies } from "./function-copies.js";
import { findScripts, readScript } from "./scripts.js";
import { styleFor } from "./style.js";

/** What one `generate` is to do. */
export interface Generation extends Omit<CompileOptions, "readFile">, ProjectEnvironment {
  readonly patterns: readonly string[];
  readonly out: string;
  readonly emit: "ts" | "js";
  readonly importExtension: ImportExtension | undefined;
  /** The patterns are all of a project's, so every module under `out` should come from them. */
  readonly ownsFolder: boolean;
}

export interface Outputs {
  /** The text of each file by its path, the shared runtime aside. */
  readonly files: ReadonlyMap<string, string>;
  /** Each script as `<folder of its modules>/<its own name>`. */
  readonly origins: ReadonlySet<string>;
  readonly diagnostics: readonly Diagnostic[];
  /** The errors that have no place in any SQL, such as a file that can't be read. */
  readonly failures: readonly Failure[];
}

/** What compiling a script said, and what it asked for, with the answers. */
interface ScriptFacts {
  readonly diagnostics: readonly Diagnostic[];
  readonly reads: readonly (readonly [path: string, digest: string])[];
  readonly imports: readonly (readonly [path: string, specifier: string])[];
}

/** Compiles every script that has changed, without writing anything. */
export async function compileOutputs(generation: Generation, cache: BuildCache): Promise<Outputs> {
  const { patterns, ownsFolder, reads, ...settings } = generation;
  const { out, emit, importExtension, readFile } = settings;
  const files = new Map<string, string>();
  const origins = new Set<string>();
  // By their text, since every script repeats those of the schema files.
  const diagnostics = new Map<string, Diagnostic>();
  const failures: Failure[] = [];
  // In lower case, since two names that differ only in that are one file on some systems.
  const writers = new Map<string, string>();
  const styles = new Map<string, Style>();
  const copies =
    emit === "js" && !importExtension ? functionCopies(join(out, "_functions"), readFile) : undefined;

  function filesOf(scriptPath: string, folder: string, style: Style): Promise<Made<ScriptFacts>> {
    const source = readScript(scriptPath);
    const environment = environmentOf(source, settings);
    const runtimePath =
      settings.runtime === "shared"
        ? importPath(folder, join(out, `${RUNTIME_STEM}.${emit}`), importExtension)
        : undefined;
    const specifierOf = (path: string): string =>
      importPath(folder, copies?.pathOf(path) ?? path, importExtension);
    const contentOf = (path: string): string => digestOf([readFile(path)]);

    async function make(): Promise<Made<ScriptFacts>> {
      const [read, imported] = [new Set<string>(), new Set<string>()];
      const options = {
        ...environment,
        readFile: (path: string) => (read.add(path), readFile(path)),
        importPath: (path: string) => (imported.add(path), specifierOf(path)),
      };
      // Loading the compiler takes longer than all the rest of a run in which nothing has changed.
      const { compileScript } = await import("./compile-script.js");
      const compiled = await compileScript(source, options, { style, runtimePath }, folder);
      const facts: ScriptFacts = {
        diagnostics: compiled.diagnostics,
        reads: Array.from(read, (path) => [path, contentOf(path)]),
        imports: Array.from(imported, (path) => [path, specifierOf(path)]),
      };
      return { files: compiled.files, facts };
    }
    const holds = (facts: ScriptFacts): boolean =>
      facts.reads.every(([path, digest]) => contentOf(path) === digest) &&
      facts.imports.every(([path, specifier]) => specifierOf(path) === specifier);
    return cache.reuse(scriptPath, [source, environment, style, folder], make, holds);
  }

  for (const script of await findScripts(patterns)) {
    const folder = join(out, script.folder);
    origins.add(join(folder, basename(script.path)));
    if (!styles.has(folder)) styles.set(folder, await styleFor(join(folder, `module.${emit}`)));
    try {
      const made = await filesOf(script.path, folder, styles.get(folder)!);
      for (const diagnostic of made.facts!.diagnostics) diagnostics.set(diagnostic.text, diagnostic);
      for (const [path, text] of made.files) {
        const other = writers.get(path.toLowerCase());
        if (other !== undefined)
          failUsage(
            `${other} and ${script.path} would both write ${path}; give one query another \`-- name:\``,
          );
        writers.set(path.toLowerCase(), script.path);
        files.set(path, text);
      }
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      failures.push(error);
    }
  }
  for (const [path, text] of (await copies?.files(await styleFor(join(out, "module.js")))) ?? [])
    files.set(path, text);
  return { files, origins, diagnostics: [...diagnostics.values()], failures };
}
