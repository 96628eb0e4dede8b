// Node's ES loader and V8's parser would take most of a cached `run`'s time. So all that such a run needs is one
// CommonJS file, the core, whose bytecode cli.ts can keep. The rest are ES modules, which are loaded on use:
//
//   cli.js -> core.js -> import("./chunks/part.mjs") -> chunks/facade.mjs -> require("../core.js")
import { relative, resolve } from "node:path";
import { transform, type BuildResult, type Plugin } from "esbuild";

const CORE_ROOT = "src/cli/main.ts";

/** Files share a chunk if the same entry points reach them. So each entry point and each part also imports the core. */
const keepCoreWhole: Plugin = {
  name: "keep-core-whole",
  setup(build) {
    build.onResolve({ filter: /^\./ }, ({ path, kind, resolveDir }) =>
      kind === "dynamic-import" || kind === "entry-point"
        ? { path: relative(".", resolve(resolveDir, path)), namespace: "part" }
        : undefined,
    );
    build.onLoad({ filter: /./, namespace: "part" }, ({ path }) => {
      const from = `from ${JSON.stringify(`./${path}`)};`;
      const plugin = path.endsWith("unplugin.ts") ? `export { default } ${from}` : "";
      return { contents: `import "./${CORE_ROOT}"; export * ${from} ${plugin}`, resolveDir: "." };
    });
  },
};

/** What a package gets in place of a module that is slow to load. */
const STAND_INS = [
  // Only for commands that are programs of their own.
  { name: /^node:child_process$/, importer: /node_modules.commander/, code: "{}" },
  // Only its asynchronous search needs the promises.
  {
    name: /^fs$/,
    importer: /node_modules.lilconfig/,
    code: 'Object.create(require("node:fs"), { promises: { value: {} } })',
  },
  // To import a CommonJS package, Node must first read all of it for its exports.
  ...["ts-morph", "sucrase", "diff"].map((name) => ({
    name: new RegExp(`^${name}$`),
    importer: /./,
    code: `requireLarge("${name}")`,
  })),
];

const standIns: Plugin = {
  name: "stand-ins",
  setup(build) {
    for (const { name, importer, code } of STAND_INS)
      build.onResolve({ filter: name }, (request) =>
        importer.test(request.importer)
          ? { path: request.path, namespace: "stand-in", pluginData: code }
          : undefined,
      );
    build.onLoad({ filter: /./, namespace: "stand-in" }, ({ pluginData }) => ({
      contents: `module.exports = ${pluginData};`,
    }));
  },
};

export const QUICK_START = {
  plugins: [standIns, keepCoreWhole],
  banner: {
    js: 'const requireLarge = (name) => process.getBuiltinModule("node:module").createRequire(import.meta.url)(name);',
  },
};

/** Code that is made from bytecode can't use `import()`, so cli.ts lends the core its own. */
const CORE_BANNER = `"use strict";
const importModule = module.importModule ?? ((name) => import(name));
const importMeta = { dirname: __dirname, get url() { return require("node:url").pathToFileURL(__filename).href; } };`;

/** Gives core.js, and the facade that takes the place of its chunk. */
export async function coreFiles({
  metafile,
  outputFiles,
}: BuildResult<{ metafile: true; write: false }>): Promise<[path: string, text: string][]> {
  const [chunk, { exports }] = Object.entries(metafile.outputs).find(([, { inputs }]) => inputs[CORE_ROOT])!;
  const { path, text } = outputFiles.find((file) => file.path === resolve(chunk))!;
  const lent = text.replace(/(?<![.\w])import\(("\.\/)?/g, (_, isPart) =>
    isPart ? 'importModule("./chunks/' : "importModule(",
  );
  const { code } = await transform(lent, {
    format: "cjs",
    banner: CORE_BANNER,
    define: { "import.meta": "importMeta" },
    minifyWhitespace: true,
  });
  const facade = `import { createRequire } from "node:module";
export const { ${exports.join(", ")} } = createRequire(import.meta.url)("../core.js");\n`;
  return [
    ["dist/core.js", code],
    [path, facade],
  ];
}
