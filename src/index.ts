import type { CompileOptions, CompileResult } from "./compile/options.js";

export { main } from "./cli/main.js";
export type { CompileOptions, CompileResult };
export type { Diagnostic } from "./ir/diagnostic.js";

/** Compiles a script to one TypeScript module a query. It touches no file, and reports bad SQL in `diagnostics`. */
export async function compile(sql: string, options?: CompileOptions): Promise<CompileResult> {
  // Loaded on use, so that `main` starts quickly.
  return (await import("./compile/compile.js")).compile(sql, options);
}
