import { withScript } from "./front-end.js";
import { compileModules } from "./modules.js";
import type { CompileOptions, CompileResult } from "./options.js";

export async function compile(sql: string, options: CompileOptions = {}): Promise<CompileResult> {
  const source = { name: options.name ?? "query.sql", text: sql };
  const { result = [], diagnostics } = await withScript(source, options, (script, warn) =>
    compileModules(script, warn, options),
  );
  return { files: new Map(result.map(({ fileName, text }) => [fileName, text])), diagnostics };
}
