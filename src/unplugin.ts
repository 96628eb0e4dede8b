import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createUnplugin, type UnpluginInstance } from "unplugin";
import { compile } from "./compile/compile.js";
import { sourceNameIn } from "./emit/generated-mark.js";
import { toJavaScriptFiles } from "./emit/javascript.js";
import { findConfig } from "./project/config.js";
import { styleFor } from "./project/outputs.js";
import { readScript } from "./project/scripts.js";

export interface PluginOptions {
  /** These two default to the config's. */
  readonly dialect?: "flink" | "spark" | undefined;
  readonly format?: "csv" | "tsv" | "jsonl" | undefined;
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
        return await loadScript(path, options, (text) => this.warn(text));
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
  warn: (text: string) => void,
): Promise<string> {
  const config = findConfig(undefined);
  const settings = {
    name: path,
    dialect: options.dialect ?? config?.dialect,
    format: options.format ?? config?.format,
  };
  const { files, diagnostics } = await compile(readScript(path).text, settings);
  const error = diagnostics.find(({ severity }) => severity === "error");
  if (error) throw new Error(error.text);
  if (files.size !== 1)
    throw new Error(`${path} has ${files.size} queries, but an imported script must have one`);
  for (const { text } of diagnostics) warn(text);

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
