import { resolve } from "node:path";
import type { Environment } from "../compile/options.js";
import type { Source } from "../ir/source.js";
import type { Config } from "./config-keys.js";
import { pathsIn, type FoundConfig } from "./config.js";
import { findScripts, readScript } from "./scripts.js";

/** What flags, or the plugin's options, say over the config. Their paths start at the working directory. */
export type Overrides = {
  readonly [Key in "dialect" | "schema" | "settings" | "define"]?: Config[Key] | undefined;
};

export function schemaPatterns(config: FoundConfig | undefined, { schema = [] }: Overrides): string[] {
  return [...pathsIn(config, config?.schema), ...[schema].flat()];
}

/** What every command compiles under. It reads the schema files. */
export async function loadEnvironment(
  config: FoundConfig | undefined,
  overrides: Overrides,
): Promise<Environment> {
  const files = await findScripts(schemaPatterns(config, overrides));
  return {
    dialect: overrides.dialect ?? config?.dialect,
    schema: files.map(({ path }) => readScript(path)),
    settings: { ...config?.settings, ...overrides.settings },
    define: { ...config?.define, ...overrides.define },
  };
}

/** A script may itself be one of the schema files, and then has only those before it. */
export function environmentOf<Given extends Environment>({ name }: Source, environment: Given): Given {
  const { schema = [] } = environment;
  const own = schema.findIndex((file) => resolve(file.name) === resolve(name));
  return own < 0 ? environment : { ...environment, schema: schema.slice(0, own) };
}
