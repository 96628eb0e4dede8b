import { parseArgs, type ParseArgsConfig } from "node:util";
import type { CompileOptions } from "../compile/options.js";
import type { Source } from "../ir/source.js";
import type { FoundConfig } from "../project/config.js";
import { loadEnvironment, type Overrides, type ProjectEnvironment } from "../project/environment.js";
import { readScript } from "../project/scripts.js";
import { failUsage } from "../run/failure.js";

type Flags = NonNullable<ParseArgsConfig["options"]>;

export const ENVIRONMENT_FLAGS = {
  config: { type: "string" },
  dialect: { type: "string" },
  schema: { type: "string", multiple: true },
  set: { type: "string", multiple: true },
  define: { type: "string", multiple: true, short: "d" },
} as const;
export const COMPILER_FLAGS = {
  ...ENVIRONMENT_FLAGS,
  format: { type: "string" },
  bigint: { type: "string" },
  maps: { type: "string" },
  timestamps: { type: "string" },
  changelog: { type: "boolean" },
  "no-optimize": { type: "boolean" },
} as const;
export const INLINE_SQL_FLAG = { execute: { type: "string", short: "e" } } as const;

export function parseFlags<Declared extends Flags>(
  argv: readonly string[],
  options: Declared,
): ReturnType<typeof parseArgs<{ options: Declared; allowPositionals: true }>> {
  // SQL may start with a comment, which would look like a flag.
  const at = argv.indexOf("-e");
  const args =
    at >= 0 && at + 1 < argv.length && "execute" in options
      ? argv.toSpliced(at, 2, `--execute=${argv[at + 1]}`)
      : [...argv];
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    return failUsage(`${(error as Error).message.split(/\.\s/)[0]}; see rowkiln --help`);
  }
}

export function choice<Choice extends string>(
  flag: string,
  value: string | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  if (value === undefined || choices.includes(value as Choice)) return value as Choice | undefined;
  return failUsage(`${flag} is one of ${choices.join(", ")}, not \`${value}\``);
}

type Values<Declared extends Flags> = ReturnType<typeof parseFlags<Declared>>["values"];

/** The arguments of a flag that takes `NAME=VALUE`. Of two with one name, the later counts. */
export function assignments(flag: string, given: readonly string[] = []): Record<string, string> {
  return Object.fromEntries(
    given.map((each) => {
      const [, name, value] =
        /^([^=]+)=([^]*)$/.exec(each) ?? failUsage(`${flag} takes NAME=VALUE, not \`${each}\``);
      return [name!, value!];
    }),
  );
}

export function overridesIn(values: Values<typeof ENVIRONMENT_FLAGS> & { changelog?: boolean }): Overrides {
  return {
    dialect: choice("--dialect", values.dialect, ["flink", "spark"]),
    schema: values.schema,
    settings: {
      ...assignments("--set", values.set),
      ...(values.changelog && { "rowkiln.changelog": "true" }),
    },
    define: assignments("--define", values.define),
  };
}

export async function compilerOptions(
  values: Values<typeof COMPILER_FLAGS>,
  config: FoundConfig | undefined,
): Promise<CompileOptions & ProjectEnvironment> {
  return {
    ...(await loadEnvironment(config, overridesIn(values))),
    format: choice("--format", values.format, ["csv", "tsv", "jsonl"]) ?? config?.format,
    bigint: choice("--bigint", values.bigint, ["bigint", "number"]) ?? config?.bigint,
    maps: choice("--maps", values.maps, ["map", "object"]) ?? config?.maps,
    timestamps: choice("--timestamps", values.timestamps, ["text", "iso"]) ?? config?.timestamps,
    optimize: !values["no-optimize"],
  };
}

export function wholeNumber(flag: string, value: string | undefined, least: number): number | undefined {
  if (value === undefined) return undefined;
  return /^\d{1,15}$/.test(value) && Number(value) >= least
    ? Number(value)
    : failUsage(`${flag} takes a whole number from ${least}, not \`${value}\``);
}

/** The script of a command that takes `FILE | -e SQL`. */
export function oneScript(files: readonly string[], inline: string | undefined): Source {
  if (files.length + Number(inline !== undefined) !== 1) failUsage("give either one SQL file or -e SQL");
  return inline === undefined ? readScript(files[0]!) : { name: "query.sql", text: inline };
}
