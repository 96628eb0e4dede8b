import { dirname, isAbsolute, join, parse, relative } from "node:path";
import { lilconfigSync } from "lilconfig";
import { WAYS_LABEL, waysIn } from "../emit/ways.js";
import { positionAt } from "../ir/source.js";
import { suggestAmong } from "../ir/suggest.js";
import { Failure } from "../run/failure.js";
import { CONFIG_KEYS, type Config } from "./config-keys.js";
import { readScript } from "./scripts.js";

export const CONFIG_FILE = "rowkiln.config.json";

export interface FoundConfig extends Config {
  /** The file that holds it, relative to the working directory. */
  readonly path: string;
  readonly folder: string;
}

/** Paths of the config, from the working directory. */
export function pathsIn(config: FoundConfig | undefined, paths: string | readonly string[] = []): string[] {
  return [paths].flat().map((path) => (isAbsolute(path) ? path : join(config?.folder ?? "", path)));
}

function failConfig(path: string, ...problems: string[]): never {
  throw new Failure(problems.map((problem) => `${path} error[config]: ${problem}`).join("\n"), 2);
}

function parseJson(file: string): unknown {
  const { name, text } = readScript(relative(".", file));
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const offset = /at position (\d+)/.exec(message)?.[1];
    const place = offset === undefined ? "" : `:${positionAt({ name, text }, Number(offset)).line}`;
    const hint = /^\s*\/[/*]|,\s*[}\]]/m.test(text) ? "; JSON has no comments or trailing commas" : "";
    return failConfig(name + place, `this is not JSON: ${message.replace(/\s+/g, " ")}${hint}`);
  }
}

/** The config at `given`, or else the nearest from the working directory up. */
export function findConfig(given: string | undefined): FoundConfig | undefined {
  const finder = lilconfigSync("rowkiln", {
    searchPlaces: [CONFIG_FILE, "package.json"],
    loaders: { ".json": parseJson, ".JSON": parseJson },
    stopDir: parse(process.cwd()).root,
    cache: false,
  });
  if (given !== undefined && !/\.(json|JSON)$/.test(given)) failConfig(given, "a config is a .json file");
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

const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
const isObject = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const SHAPES = {
  text: { label: "a string", fits: isText },
  texts: {
    label: "a string or a list of strings",
    fits: (value: unknown) =>
      isText(value) || (Array.isArray(value) && value.length > 0 && value.every(isText)),
  },
  ways: { label: WAYS_LABEL, fits: (value: unknown) => waysIn(value) !== undefined },
  values: {
    label: "an object of strings, numbers and booleans",
    fits: (value: unknown) =>
      isObject(value) && Object.values(value).every((each) => typeof each !== "object"),
  },
};

function problemWith(name: string, value: unknown): string | undefined {
  const known = Object.keys(CONFIG_KEYS).filter((key) => key !== "$schema");
  if (!Object.hasOwn(CONFIG_KEYS, name)) return `there is no key \`${name}\`; ${suggestAmong(name, known)}`;
  const { takes } = CONFIG_KEYS[name as keyof Config];
  if (typeof takes !== "string")
    return takes.includes(value as string)
      ? undefined
      : `\`${name}\` is one of ${takes.join(", ")}, not ${JSON.stringify(value)}`;
  return SHAPES[takes].fits(value) ? undefined : `\`${name}\` must be ${SHAPES[takes].label}`;
}

function checked(config: unknown, path: string): Config {
  if (!isObject(config)) failConfig(path, "the config must be an object");
  const problems = Object.entries(config).flatMap(([name, value]) => problemWith(name, value) ?? []);
  return problems.length > 0 ? failConfig(path, ...problems) : config;
}
