import { basename, join } from "node:path";
import { resolveConfig } from "prettier";
import { withScript } from "../compile/front-end.js";
import { compileModules } from "../compile/modules.js";
import type { CompileOptions } from "../compile/options.js";
import { toJavaScriptFiles } from "../emit/javascript.js";
import type { Style } from "../emit/print.js";
import type { Diagnostic } from "../ir/diagnostic.js";
import { failUsage } from "../run/failure.js";
import { environmentOf } from "./environment.js";
import { findScripts, readScript } from "./scripts.js";

/** What one `generate` is to do. */
export interface Generation extends CompileOptions {
  readonly patterns: readonly string[];
  readonly out: string;
  readonly emit: "ts" | "js";
  /** The patterns are all of a project's, so every module under `out` should come from them. */
  readonly ownsFolder: boolean;
}

export interface Outputs {
  /** The text of each file by its path. */
  readonly files: ReadonlyMap<string, string>;
  /** Each script as `<folder of its modules>/<its own name>`. */
  readonly origins: ReadonlySet<string>;
  readonly diagnostics: readonly Diagnostic[];
}

/** The user's prettier options for a file. Plugins are left out: they sort imports and the like, which a module lacks. */
export async function styleFor(path: string): Promise<Style> {
  const { plugins, ...style } = (await resolveConfig(path, { editorconfig: true })) ?? {};
  return style;
}

/** Compiles every script, without writing anything. */
export async function compileOutputs(generation: Generation): Promise<Outputs> {
  const files = new Map<string, string>();
  const origins = new Set<string>();
  const diagnostics: Diagnostic[] = [];
  // In lower case, since two names that differ only in that are one file on some systems.
  const writers = new Map<string, string>();
  for (const { path: scriptPath, folder: under } of await findScripts(generation.patterns)) {
    const source = readScript(scriptPath);
    const folder = join(generation.out, under);
    origins.add(join(folder, basename(scriptPath)));
    const style = await styleFor(join(folder, `module.${generation.emit}`));
    const outcome = await withScript(source, environmentOf(source, generation), (script) =>
      compileModules(script, generation, style),
    );
    diagnostics.push(...outcome.diagnostics);
    for (const { fileName, text } of outcome.result ?? []) {
      const path = join(folder, fileName);
      const other = writers.get(path.toLowerCase());
      if (other !== undefined)
        failUsage(`${other} and ${scriptPath} would both write ${path}; give one query another \`-- name:\``);
      writers.set(path.toLowerCase(), scriptPath);
      const written = generation.emit === "ts" ? { ".ts": text } : await toJavaScriptFiles(text, style);
      for (const [extension, content] of Object.entries(written))
        files.set(path.replace(/\.ts$/, extension), content);
    }
  }
  return { files, origins, diagnostics };
}
