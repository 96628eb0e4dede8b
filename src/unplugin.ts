import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { createUnplugin, type UnpluginInstance } from "unplugin";
import { compile } from "./compile/compile.js";
import { importPath } from "./compile/import-path.js";
import { sourceNameIn } from "./emit/generated-mark.js";
import { toJavaScriptFiles } from "./emit/javascript.js";
import { findConfig } from "./project/config.js";
import { environmentOf, loadEnvironment, type Overrides } from "./project/environment.js";
import { styleFor } from "./project/outputs.js";
import { readScript } from "./project/scripts.js";

/** Those that are also keys of the config win over it. */
export interface PluginOptions extends Overrides {
  /** The config's file. By default it is the nearest from the working directory up. */
  readonly config?: string | undefined;
  readonly format?: "csv" | "tsv" | "jsonl" | undefined;
  readonly bigint?: "bigint" | "number" | undefined;
  readonly maps?: "map" | "object" | undefined;
  readonly timestamps?: "text" | "iso" | undefined;
  /** Whether to write `x.sql.d.ts` beside each imported `x.sql`, for the editor. True by default. */
  readonly types?: boolean | undefined;
}

/** Makes `import { run } from "./errors.sql"` work. Use its `vite`, `rollup`, `esbuild` or `webpack` method. */
const plugin: UnpluginInstance<PluginOptions | undefined, false> = createUnplugin((options = {}) => ({
  name: "rowkiln",
  load: {
    filter: { id: /\.sql$/ },
    async handler(path) {
      this.addWatchFile(path);
      try {
        return await loadScript(path, options, this);
      } catch (error) {
        // Webpack would hang on an error that is merely thrown.
        this.error((error as Error).message);
        return "export {};";
      }
    },
  },
}));

async function loadScript(
  path: string,
  options: PluginOptions,
  bundler: { warn(text: string): void; addWatchFile(path: string): void },
): Promise<string> {
  const config = findConfig(options.config);
  const source = readScript(path);
  const environment = environmentOf(source, await loadEnvironment(config, options));
  const { files, diagnostics } = await compile(source.text, {
    ...environment,
    name: path,
    format: options.format ?? config?.format,
    bigint: options.bigint ?? config?.bigint,
    maps: options.maps ?? config?.maps,
    timestamps: options.timestamps ?? config?.timestamps,
    // The bundler finds a file under its own name, and compiles it like any other.
    importPath: (file) => importPath(dirname(path), file, "source"),
  });
  const schemaFiles = environment.schema?.map(({ name }) => name) ?? [];
  const functionFiles = [...environment.reads].flatMap(([file, text]) => (text === null ? [] : file));
  for (const file of [...(config ? [config.path] : []), ...schemaFiles, ...functionFiles])
    bundler.addWatchFile(resolve(file));
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new Error(errors.map(({ text }) => text).join("\n"));
  if (files.size !== 1)
    throw new Error(`${path} has ${files.size} queries, but an imported script must have one`);
  for (const { text } of diagnostics) bundler.warn(text);

  const module = await toJavaScriptFiles([...files.values()][0]!, await styleFor(`${path}.d.ts`));
  if (options.types ?? true) writeTypes(`${path}.d.ts`, module[".d.ts"]);
  return module[".js"];
}

/** Leaves alone a file that is current, so that no watcher fires, and one that somebody else wrote. */
function writeTypes(path: string, text: string): void {
  const current = existsSync(path) ? readFileSync(path, "utf8") : undefined;
  if (current === undefined || (current !== text && sourceNameIn(current) !== undefined))
    writeFileSync(path, text);
}

export default plugin;
