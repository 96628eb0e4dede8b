import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { build as esbuild } from "esbuild";
import { rollup } from "rollup";
import { build as vite } from "vite";
import { describe, expect, test } from "vitest";
import webpack from "webpack";
import plugin from "../dist/unplugin.js";
import { folderWith } from "./support/cli.js";
import { typeErrors } from "./support/type-check.js";

/** Each bundles main.js into out/main.mjs. */
const BUNDLERS = {
  esbuild: (path) =>
    esbuild({
      entryPoints: [path("main.js")],
      bundle: true,
      outfile: path("out/main.mjs"),
      logLevel: "silent",
      plugins: [plugin.esbuild()],
    }),
  rollup: async (path) =>
    (await rollup({ input: path("main.js"), plugins: [plugin.rollup()] })).write({
      file: path("out/main.mjs"),
    }),
  vite: (path) =>
    vite({
      root: path(),
      logLevel: "silent",
      plugins: [plugin.vite()],
      build: { outDir: "out", lib: { entry: "main.js", formats: ["es"], fileName: () => "main.mjs" } },
    }),
  async webpack(path) {
    const stats = await promisify(webpack)({
      mode: "none",
      entry: path("main.js"),
      output: { path: path("out"), filename: "main.mjs" },
      plugins: [plugin.webpack()],
    });
    if (stats.hasErrors()) throw new Error(stats.toString());
  },
};

const projectWith = (column) =>
  folderWith({
    "main.js": 'import { run } from "./users.sql";\nconsole.log(run([{ line: "user=ada" }])[0].usr);',
    "users.sql": `CREATE TABLE t (line STRING); SELECT KEYVALUE(${column}, ';', '=', 'user') AS usr FROM t`,
  });

describe.each(Object.entries(BUNDLERS))("%s", (_, bundle) => {
  test("imports a script, and leaves its types beside it", async () => {
    const path = projectWith("line");
    await bundle(path);
    expect(execFileSync(process.execPath, [path("out/main.mjs")]).toString()).toBe("ada\n");
    const use = 'import { run } from "./users.sql";\nexport const name: string | null = run([])[0]!.usr;';
    expect(
      typeErrors([
        ["users.sql.d", readFileSync(path("users.sql.d.ts"), "utf8")],
        ["use", use],
      ]),
    ).toEqual([]);
  });

  test("fails with the place of bad SQL", async () => {
    await expect(bundle(projectWith("lien"))).rejects.toThrow("users.sql:1:47 error[unknown-column]");
  });
});
