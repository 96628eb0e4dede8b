import { basename, join } from "node:path";
import { resolveConfig } from "prettier";
import { withScript } from "../compile/front-end.js";
import { importPath, type ImportExtension } from "../compile/import-path.js";
import { compileModules } from "../compile/modules.js";
import type { CompileOptions } from "../compile/options.js";
import { toJavaScriptFiles } from "../emit/javascript.js";
import type { Style } from "../emit/print.js";
import type { Diagnostic } from "../ir/diagnostic.js";
import { Failure, failUsage } from "../run/failure.js";
import { environmentOf, type ProjectEnvironment } from "./environment.js";
import { functionCopies } from "./function-copies.js";
import { findScripts, readScript, type ScriptFile } from "./scripts.js";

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
  /** The text of each file by its path. */
  readonly files: ReadonlyMap<string, string>;
  /** Each script as `<folder of its modules>/<its own name>`. */
  readonly origins: ReadonlySet<string>;
  readonly diagnostics: readonly Diagnostic[];
  /** The errors that have no place in any SQL, such as a file that can't be read. */
  readonly failures: readonly Failure[];
}

/** The user's prettier options for a file. Plugins are left out: they sort imports and the like, which a module lacks. */
export async function styleFor(path: string): Promise<Style> {
  const { plugins, ...style } = (await resolveConfig(path, { editorconfig: true, useCache: false })) ?? {};
  return style;
}

/** Compiles every script, without writing anything. */
export async function compileOutputs(generation: Generation): Promise<Outputs> {
  const { out, emit, importExtension, readFile } = generation;
  const files = new Map<string, string>();
  const origins = new Set<string>();
  // By their text, since every script repeats those of the schema files.
  const diagnostics = new Map<string, Diagnostic>();
  const failures: Failure[] = [];
  // In lower case, since two names that differ only in that are one file on some systems.
  const writers = new Map<string, string>();
  const copies =
    emit === "js" && !importExtension ? functionCopies(join(out, "_functions"), readFile) : undefined;

  async function compileScript({ path: scriptPath, folder: under }: ScriptFile): Promise<void> {
    const source = readScript(scriptPath);
    const folder = join(out, under);
    origins.add(join(folder, basename(scriptPath)));
    const style = await styleFor(join(folder, `module.${emit}`));
    const options = {
      ...environmentOf(source, generation),
      importPath: (path: string) => importPath(folder, copies?.pathOf(path) ?? path, importExtension),
    };
    const outcome = await withScript(source, options, (script, warn) =>
      compileModules(script, warn, options, style),
    );
    for (const diagnostic of outcome.diagnostics) diagnostics.set(diagnostic.text, diagnostic);
    for (const { fileName, text } of outcome.result ?? []) {
      const path = join(folder, fileName);
      const other = writers.get(path.toLowerCase());
      if (other !== undefined)
        failUsage(`${other} and ${scriptPath} would both write ${path}; give one query another \`-- name:\``);
      writers.set(path.toLowerCase(), scriptPath);
      const written = emit === "ts" ? { ".ts": text } : await toJavaScriptFiles(text, style);
      for (const [extension, content] of Object.entries(written))
        files.set(path.replace(/\.ts$/, extension), content);
    }
  }

  for (const script of await findScripts(generation.patterns)) {
    try {
      await compileScript(script);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      failures.push(error);
    }
  }
  for (const [path, text] of (await copies?.files(await styleFor(join(out, "module.js")))) ?? [])
    files.set(path, text);
  return { files, origins, diagnostics: [...diagnostics.values()], failures };
}
