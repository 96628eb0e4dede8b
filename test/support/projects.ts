import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { folderWith, rowkiln } from "./cli.js";

/** Runs a command as a user would, and gives what it printed. It throws, with all of that, if the command fails. */
export function shell(cwd, command, ...args) {
  // npm passes its own settings down, and they would point the inner npm at this checkout.
  const env = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)|^NODE_ENV$/.test(name),
  );
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    env: Object.fromEntries(env),
    encoding: "utf8",
  });
  if (status !== 0)
    throw new Error(`${command} ${args.join(" ")} failed: ${error ?? ""}\n${stdout}${stderr}`);
  return stdout;
}

/** A folder with a config and some files, and a way to run `generate` in it. */
export function project(config, files) {
  const path = folderWith({ "rowkiln.config.json": JSON.stringify(config), ...files });
  return {
    path,
    generate: (...flags) => rowkiln(["generate", "--config", path("rowkiln.config.json"), ...flags]),
  };
}

const INSTALLED = {
  rowkiln: ".",
  "@platformatic/kafka": "node_modules/@platformatic/kafka",
  "@types/node": "node_modules/@types/node",
  ".bin/rowkiln": "dist/cli.js",
  ".bin/tsc": "node_modules/.bin/tsc",
  ".bin/vite": "node_modules/.bin/vite",
};

/** Links this checkout's packages into a folder, in place of an install. */
export function withPackages(path) {
  for (const [link, target] of Object.entries(INSTALLED)) {
    mkdirSync(dirname(path(`node_modules/${link}`)), { recursive: true });
    symlinkSync(resolve(target), path(`node_modules/${link}`));
  }
  return path;
}

/** A copy of an example project, with its packages. */
export function exampleProject(name) {
  const path = folderWith();
  cpSync(`fixtures/projects/${name}`, path(), {
    recursive: true,
    filter: (file) => !/\/(node_modules|dist|generated)$/.test(file),
  });
  return withPackages(path);
}
