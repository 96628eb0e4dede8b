import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";

/** Compiles a script with the compiler that is built beside `cli`, and imports its module. */
export async function loadModule(sql, cli = "dist/cli.js", format = "csv") {
  const { compile } = await import(new URL("index.js", pathToFileURL(cli)).href);
  const { files, diagnostics } = await compile(sql, { format });
  if (files.size === 0) throw new Error(diagnostics[0].text);
  const { code } = transformSync([...files.values()][0], { loader: "ts" });
  return import(`data:text/javascript;base64,${Buffer.from(code).toString("base64")}`);
}
