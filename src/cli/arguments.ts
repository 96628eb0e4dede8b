import type { CompileOptions } from "../compile/options.js";
import type { Source } from "../ir/source.js";
import type { FoundConfig } from "../project/config.js";
import { loadEnvironment, type ProjectEnvironment } from "../project/environment.js";
import type { Overrides } from "../project/overrides.js";
import { readScript } from "../project/scripts.js";
import { failUsage } from "../run/failure.js";
import type { ENVIRONMENT, MODULES } from "./commands.js";
import type { Values } from "./flag.js";

export function overridesIn({
  dialect,
  schema,
  set,
  define,
  changelog,
}: Values<typeof ENVIRONMENT> & { readonly changelog?: boolean | undefined }): Overrides {
  return { dialect, schema, settings: { ...set, ...(changelog && { "rowkiln.changelog": "true" }) }, define };
}

export async function compilerOptions(
  values: Values<typeof MODULES>,
  config: FoundConfig | undefined,
): Promise<CompileOptions & ProjectEnvironment> {
  return {
    ...(await loadEnvironment(config, overridesIn(values))),
    format: values.format ?? config?.format,
    bigint: values.bigint ?? config?.bigint,
    maps: values.maps ?? config?.maps,
    timestamps: values.timestamps ?? config?.timestamps,
    optimize: !values.noOptimize,
  };
}

/** The script of a command that takes `FILE | -e SQL`. */
export function oneScript(files: readonly string[], inline: string | undefined): Source {
  const scripts = files.length + Number(inline !== undefined);
  const hint = scripts > 1 ? "; `run` takes a data file as --input TABLE=PATH" : "";
  if (scripts !== 1) failUsage(`give either one SQL file or -e SQL${hint}`);
  return inline === undefined ? readScript(files[0]!) : { name: "query.sql", text: inline };
}
