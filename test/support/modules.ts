import { transformSync } from "esbuild";
import { compile } from "../../src/index.js";

/** The text of the one module of a script. */
export async function generate(sql, options = {}) {
  const { files, diagnostics } = await compile(sql, options);
  if (files.size !== 1) throw new Error(`${diagnostics.map((each) => each.text).join("\n")}\nin ${sql}`);
  return [...files.values()][0];
}

/** Runs a module's text. `WebAssembly` stands in for the global of that name. */
export function evaluate(text, { WebAssembly } = globalThis) {
  const module = { exports: {} };
  const { code } = transformSync(text, { loader: "ts", format: "cjs", target: "es2022" });
  new Function("module", "globalThis", code)(module, { WebAssembly });
  return module.exports;
}

export async function load(sql, options = {}) {
  return evaluate(await generate(sql, options));
}

/** Pushes chunks through the byte path, and gives the output as text. */
export function pushBytes(module, chunks, options = {}) {
  const written = [];
  const processor = module.createByteProcessor((chunk) => written.push(chunk), options);
  for (const chunk of [chunks].flat()) processor.push(Buffer.from(chunk));
  processor.end();
  return Buffer.concat(written).toString();
}

export function jsonLines(text, parse = JSON.parse) {
  return text
    .split("\n")
    .slice(0, -1)
    .map((line) => parse(line));
}
