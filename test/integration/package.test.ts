// Installs the package as users do, outside the checkout, from a repository that holds the files as they are now.
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { folderWith } from "../support/cli.js";
import { shell } from "../support/projects.js";

const root = mkdtempSync(join(tmpdir(), "rowkiln-package-"));
const sources = {};
afterAll(() => rmSync(root, { recursive: true }));

beforeAll(() => {
  const repository = join(root, "rowkiln");
  const files = shell(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter(existsSync)) cpSync(file, join(repository, file));
  const git = (...args) => shell(repository, "git", "-c", "user.name=test", "-c", "user.email=", ...args);
  git("init");
  git("add", ".");
  git("commit", "-m", "The package");
  sources.git = `git+${pathToFileURL(repository)}`;

  symlinkSync(resolve("node_modules"), join(repository, "node_modules"));
  sources.archive = join(repository, shell(repository, "npm", "pack", "--silent").trim());
});

const MAIN = `import { compile, type CompileResult } from "rowkiln";
import plugin from "rowkiln/unplugin";
import { run, stream, streamBytes, type Output } from "./generated/errors.js";

const rows: Output[] = run([{ line: "level=error;user=ada" }, { line: "level=info;user=bo" }]);
void compile("SELECT 1").then(async ({ files }: CompileResult) => {
  for await (const row of stream([{ line: "level=error;user=cy" }])) rows.push(row);
  const { body } = new Response("level=error;user=di");
  for await (const row of streamBytes(body!, { signal: AbortSignal.timeout(60_000) })) rows.push(row);
  console.log(JSON.stringify([rows, [...files.keys()], typeof plugin.vite]));
});
`;

const compilerOptions = {
  target: "es2022",
  module: "node16",
  types: [],
  strict: true,
  noUncheckedIndexedAccess: true,
  exactOptionalPropertyTypes: true,
  // unplugin's types refer to every bundler, and a project has one at most.
  skipLibCheck: true,
  rootDir: "src",
  outDir: "dist",
};

test.each(["archive", "git"])("installed from the %s, it serves ESM and CommonJS projects", (source) => {
  const project = (type) => ({
    [`${type}/package.json`]: JSON.stringify({ name: type, private: true, type }),
    [`${type}/tsconfig.json`]: JSON.stringify({ compilerOptions, include: ["src"] }),
    [`${type}/src/main.ts`]: MAIN,
  });
  // The two projects are workspaces, so that one install serves both.
  const workspaces = ["module", "commonjs"];
  const path = folderWith({ ...project("module"), ...project("commonjs") });
  writeFileSync(path("package.json"), JSON.stringify({ private: true, workspaces }));
  shell(
    path(),
    "npm",
    "install",
    "--save-dev",
    "--no-audit",
    "--prefer-offline",
    "--workspaces",
    sources[source],
  );

  const installed = readdirSync(path("node_modules"), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => lstatSync(join(parentPath, name)).size);
  expect(installed.reduce((sum, size) => sum + size)).toBeLessThan(50e6);
  expect(readFileSync(path("node_modules/rowkiln/dist/THIRD-PARTY-NOTICES.txt"), "utf8")).toMatch(
    /node-sql-parser[^]*Apache License/,
  );

  for (const type of workspaces) {
    const inProject = (...command) => shell(path(type), ...command);
    inProject("npx", "--no", "rowkiln", "init");
    inProject("npm", "run", "generate");
    inProject("npm", "run", "generate:check");
    const runtime = readFileSync(path(`${type}/src/generated/_runtime.ts`), "utf8");
    const kernels = runtime.match(/templates\/\S+\.wat/g);
    expect(kernels.filter((file) => !existsSync(path(`node_modules/rowkiln/${file}`)))).toEqual([]);
    inProject("node", resolve("node_modules/typescript/bin/tsc"));
    expect(JSON.parse(inProject("node", "dist/main.js"))).toEqual([
      [{ usr: "ada" }, { usr: "cy" }, { usr: "di" }],
      ["query.ts"],
      "function",
    ]);
    expect(inProject("npx", "--no", "rowkiln", "run", "queries/errors.sql", "--format", "csv")).toBe(
      "usr\nada\n",
    );
  }
});

test("publint has nothing to say", () => {
  expect(shell(".", "npx", "--no", "--", "publint", "run", sources.archive, "--strict")).toContain(
    "All good!",
  );
});

test("the types are right under every module resolution", () => {
  expect(shell(".", "npx", "--no", "attw", sources.archive)).toContain("No problems found");
});
