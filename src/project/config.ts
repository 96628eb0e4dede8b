import { dirname, parse, relative } from "node:path";
import { lilconfigSync } from "lilconfig";
import { suggestAmong } from "../ir/suggest.js";
import { Failure } from "../run/failure.js";
import { CONFIG_KEYS, type Config } from "./config-keys.js";

export const CONFIG_FILE = "rowkiln.config.json";

export interface FoundConfig extends Config {
  /** The file that holds it, relative to the working directory. */
  readonly path: string;
  readonly folder: string;
}

function failConfig(path: string, problem: string): never {
  throw new Failure(`${path} error[config]: ${problem}`, 2);
}

function parseJson(path: string, content: string): unknown {
  try {
    return JSON.parse(content.replace(/^\ufeff/, ""));
  } catch (error) {
    return failConfig(relative(".", path), `this is not JSON: ${(error as Error).message}`);
  }
}

/** The config at `given`, or else the nearest from the working directory up. */
export function findConfig(given: string | undefined): FoundConfig | undefined {
  const finder = lilconfigSync("rowkiln", {
    searchPlaces: [CONFIG_FILE, "package.json"],
    loaders: { ".json": parseJson },
    stopDir: parse(process.cwd()).root,
    cache: false,
  });
  if (given !== undefined && !given.endsWith(".json")) failConfig(given, "a config is a .json file");
  let found;
  try {
    found = given === undefined ? finder.search() : finder.load(given);
  } catch (error) {
    if (error instanceof Failure) throw error;
    failConfig(
      given ?? CONFIG_FILE,
      (error as NodeJS.ErrnoException).code === "ENOENT" ? "there is no such file" : (error as Error).message,
    );
  }
  if (!found) return undefined;
  const path = relative(".", found.filepath);
  return { ...checked(found.config, path), path, folder: dirname(path) };
}

function checked(config: unknown, path: string): Config {
  if (typeof config !== "object" || config === null || Array.isArray(config))
    failConfig(path, "the config must be an object");
  const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
  for (const [name, value] of Object.entries(config)) {
    const known = Object.keys(CONFIG_KEYS).filter((key) => key !== "$schema");
    if (!Object.hasOwn(CONFIG_KEYS, name))
      failConfig(path, `there is no key \`${name}\`; ${suggestAmong(name, known)}`);
    const { takes } = CONFIG_KEYS[name as keyof Config];
    if (takes === "text" && !isText(value)) failConfig(path, `\`${name}\` must be a string`);
    if (
      takes === "texts" &&
      !isText(value) &&
      !(Array.isArray(value) && value.length > 0 && value.every(isText))
    ) {
      failConfig(path, `\`${name}\` must be a string or a list of strings`);
    }
    if (typeof takes !== "string" && !takes.includes(value as string))
      failConfig(path, `\`${name}\` is one of ${takes.join(", ")}`);
  }
  return config;
}
