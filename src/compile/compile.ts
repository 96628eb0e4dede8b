import { RUNTIME_STEM, runtimeFile, runtimeImportOf } from "../emit/runtime.js";
import { withScript } from "./front-end.js";
import { compileModules } from "./modules.js";
import type { CompileOptions, CompileResult } from "./options.js";

export async function compile(sql: string, options: CompileOptions = {}): Promise<CompileResult> {
  const source = { name: options.name ?? "query.sql", text: sql };
  const runtimePath = options.runtime === "shared" ? `./${RUNTIME_STEM}.js` : undefined;
  const { result = [], diagnostics } = await withScript(source, options, (script, warn) =>
    compileModules(script, warn, options, { style: {}, runtimePath }),
  );
  const files = new Map(result.map(({ fileName, text }) => [fileName, text]));
  const names = result.flatMap(({ text }) => runtimeImportOf(text)?.names ?? []);
  if (names.length > 0) files.set(`${RUNTIME_STEM}.ts`, await runtimeFile(new Set(names), {}));
  return { files, diagnostics };
}
