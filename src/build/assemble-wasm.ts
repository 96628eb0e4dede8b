import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import loadWabt from "wabt";
import { expandMacros } from "./wat-macros.js";

const MACROS = "templates/bytes/macros.wat";

/** For each .wat file of the templates, such as scan.wat: the path and text of scan-binary.ts, which declares SCAN_BINARY. */
export async function binaryTemplates(): Promise<[path: string, text: string][]> {
  const wabt = await loadWabt();
  const sources = readdirSync("templates", { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".wat"))
    .map((file) => `templates/${file.replaceAll("\\", "/")}`)
    .filter((path) => path !== MACROS);
  return sources.map((path) => {
    const source = expandMacros(readFileSync(MACROS, "utf8") + readFileSync(path, "utf8"));
    const module = wabt.parseWat(path, source, { simd: true, mutable_globals: true });
    module.validate();
    const rows = Buffer.from(module.toBinary({}).buffer)
      .toString("base64")
      .match(/.{1,100}/g)!;
    const text = [
      `/** WebAssembly, assembled from rowkiln's ${path}. */`,
      `export const ${basename(path, ".wat").toUpperCase().replaceAll("-", "_")}_BINARY =`,
      `${rows.map((row) => `  "${row}"`).join(" +\n")};\n`,
    ];
    return [path.replace(/\.wat$/, "-binary.ts"), text.join("\n")];
  });
}
