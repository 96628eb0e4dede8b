// Writes dist/. Run from the project's root by `npm run bundle`.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { toJsonSchema } from "@valibot/to-json-schema";
import { build, type BuildOptions, type Plugin } from "esbuild";
import { CONFIG } from "../project/config-keys.js";
import { installedPackages, licenceNotices } from "./bundled-packages.js";
import { indexHelpers } from "./index-helpers.js";
import { coreFiles, QUICK_START } from "./quick-start.js";

const manifest = readFileSync("package.json", "utf8");
const { version } = JSON.parse(manifest) as { version: string };
/** Stands for the hash of all the files, until that is known. */
const UNKNOWN_ID = "<build id>";
const FACTS = `export const VERSION = "${version}";
export const BUILD_ID = "${UNKNOWN_ID}";
export const DIST_FOLDER = import.meta.dirname;
`;

/** The modules of outputs.d.ts. Only files at the top of dist/ come to hold the facts, and only chunks use the helpers. */
const ownOutputs: Plugin = {
  name: "own-outputs",
  setup(build) {
    build.onResolve({ filter: /^#helpers$/ }, () => ({ path: "../helpers.mjs", external: true }));
    build.onResolve({ filter: /^#build$/ }, ({ path }) => ({ path, namespace: "facts" }));
    build.onLoad({ filter: /./, namespace: "facts" }, () => ({ contents: FACTS }));
  },
};

const FOR_NODE = { bundle: true, platform: "node", target: "node20", write: false } satisfies BuildOptions;
const IN_CHUNKS = {
  ...FOR_NODE,
  format: "esm",
  splitting: true,
  outdir: "dist",
  outExtension: { ".js": ".mjs" },
  chunkNames: "chunks/[name]-[hash]",
  external: installedPackages(),
} satisfies BuildOptions;

const library = await build({
  ...IN_CHUNKS,
  entryPoints: { index: "./src/index.ts", unplugin: "./src/unplugin.ts" },
  plugins: [ownOutputs, ...QUICK_START.plugins],
  banner: QUICK_START.banner,
  metafile: true,
});

const others = await Promise.all([
  build({
    ...FOR_NODE,
    entryPoints: ["src/cli.ts"],
    outdir: "dist",
    plugins: [ownOutputs],
    define: { "import.meta.dirname": "__dirname" },
  }),
  // It needs little of the core.
  build({ ...IN_CHUNKS, entryPoints: ["src/run/threads/worker.ts"] }),
  build({
    entryPoints: ["src/index.cts"],
    outdir: "dist",
    // From this Node learns the names, should the file be imported.
    footer: {
      js: `0 && (module.exports = { ${library.metafile.outputs["dist/index.mjs"]!.exports.join(", ")} });`,
    },
    write: false,
  }),
  build({ entryPoints: ["src/unplugin.cts"], outdir: "dist", write: false }),
  // Spark ships this one file to its executors, so it holds all that it imports.
  build({
    ...FOR_NODE,
    entryPoints: ["src/run/spark/task-main.ts"],
    outfile: "dist/spark/rowkiln-task.mjs",
    format: "esm",
  }),
]);

const files = new Map([
  ...[library, ...others].flatMap(({ outputFiles }) =>
    outputFiles.map(({ path, text }) => [path, text] as const),
  ),
  ...(await coreFiles(library)),
]);
// Node starts a CommonJS program sooner than an ES module.
files.set("dist/package.json", '{ "type": "commonjs" }\n');
files.set("dist/types/package.json", '{ "type": "module" }\n');
for (const name of readdirSync("src/run/spark/jvm"))
  files.set(`dist/spark/${name}`, readFileSync(`src/run/spark/jvm/${name}`, "utf8"));
const helpers = indexHelpers("templates/**/*.ts");
files.set("dist/helpers.mjs", `export const HELPERS = ${JSON.stringify(helpers, null, 1)};\n`);
files.set(
  "dist/helper-names.d.ts",
  `export type HelperName =${helpers.map(({ name }) => `\n  | "${name}"`).join("")};\n`,
);
files.set("dist/build.mjs", FACTS);
files.set("dist/THIRD-PARTY-NOTICES.txt", licenceNotices(library.metafile));
files.set("dist/config.schema.json", `${JSON.stringify(toJsonSchema(CONFIG), null, 2)}\n`);

const buildId = createHash("sha256")
  .update([manifest, ...files.values()].join("\0"))
  .digest("hex");

for (const folder of ["dist/chunks", "dist/spark"]) rmSync(folder, { recursive: true, force: true });
for (const [path, text] of files) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text.replace(UNKNOWN_ID, buildId), { mode: text.startsWith("#!") ? 0o755 : 0o644 });
}
