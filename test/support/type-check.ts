import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { folderWith } from "./cli.js";

const compilerOptions = {
  target: "es2022",
  module: "es2022",
  lib: ["es2022", "dom"],
  types: [],
  strict: true,
  noUncheckedIndexedAccess: true,
  exactOptionalPropertyTypes: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noImplicitOverride: true,
  noPropertyAccessFromIndexSignature: true,
  skipLibCheck: true,
  noEmit: true,
};

/**
 * What tsc, at its strictest, says about some modules. `files` maps names to texts.
 * It is the native compiler, because the suite checks over a million generated lines.
 */
export function typeErrors(files) {
  const path = folderWith({
    ...Object.fromEntries([...files].map(([name, text]) => [`${name}.ts`, text])),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [resolve("node_modules/typescript-native/bin/tsc"), "--pretty", "false", "--singleThreaded"],
    { cwd: path(), encoding: "utf8", maxBuffer: Infinity },
  );
  const errors = [...stdout.matchAll(/^(.+)\((\d+),\d+\): error TS\d+: (.*(?:\n .*)*)/gm)].map(
    ([, file, line, message]) =>
      `/${file}:${line} ${message}: ${readFileSync(path(file), "utf8").split("\n")[line - 1].trim()}`,
  );
  if (status !== 0 && errors.length === 0) throw new Error(`tsc failed: ${stdout}${stderr}`);
  return errors;
}
