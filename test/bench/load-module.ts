import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";

/** Compiles a script with the built compiler, and imports its module. */
export async function loadModule(sql) {
  const { compile } = await import(pathToFileURL("dist/index.js").href);
  const { files, diagnostics } = await compile(sql, { format: "csv" });
  if (files.size === 0) throw new Error(diagnostics[0].text);
  const { code } = transformSync([...files.values()][0], { loader: "ts" });
  return import(`data:text/javascript;base64,${Buffer.from(code).toString("base64")}`);
}
