import { join } from "node:path";
import { withScript } from "../compile/front-end.js";
import { compileModules, type Printing } from "../compile/modules.js";
import type { CompileOptions } from "../compile/options.js";
import type { Diagnostic } from "../ir/diagnostic.js";
import type { Source } from "../ir/source.js";

/** The files of one script, by their paths in `folder`. */
export async function compileScript(
  source: Source,
  options: CompileOptions & { readonly emit: "ts" | "js" },
  printing: Printing,
  folder: string,
): Promise<{ files: Map<string, string>; diagnostics: readonly Diagnostic[] }> {
  const { result = [], diagnostics } = await withScript(source, options, (script, warn) =>
    compileModules(script, warn, options, printing),
  );
  const files = new Map<string, string>();
  for (const { fileName, text } of result) {
    const path = join(folder, fileName);
    if (options.emit === "ts") files.set(path, text);
    else {
      const { transpile } = await import("../emit/javascript.js");
      for (const extension of [".js", ".d.ts"] as const)
        files.set(path.replace(/\.ts$/, extension), await transpile(text, extension, printing.style));
    }
  }
  return { files, diagnostics };
}
