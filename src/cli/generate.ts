import { applyChanges, describeChange, findChanges } from "../project/changes.js";
import { CONFIG_FILE, findConfig, pathsIn } from "../project/config.js";
import { schemaPatterns } from "../project/environment.js";
import { compileOutputs, type Generation } from "../project/outputs.js";
import { splitPattern } from "../project/scripts.js";
import { failUsage } from "../run/failure.js";
import { printAll } from "../run/output/sinks.js";
import type { Streams } from "../run/streams.js";
import { choice, compilerOptions, COMPILER_FLAGS, parseFlags } from "./arguments.js";
import { report, reportThrown, tell } from "./messages.js";

const FLAGS = {
  ...COMPILER_FLAGS,
  out: { type: "string" },
  emit: { type: "string" },
  check: { type: "boolean" },
  watch: { type: "boolean" },
  stdout: { type: "boolean" },
} as const;

export async function generateCommand(argv: readonly string[], streams: Streams): Promise<number> {
  const { values, positionals } = parseFlags(argv, FLAGS);
  const [mode = "write", other] = (["check", "watch", "stdout"] as const).filter((flag) => values[flag]);
  if (other) failUsage(`--${mode} and --${other} exclude each other`);

  /** Flags win over the config. It is read anew for each round of --watch. */
  async function plan(): Promise<Generation> {
    const config = findConfig(values.config);
    const patterns = positionals.length > 0 ? positionals : pathsIn(config, config?.queries);
    if (patterns.length === 0)
      failUsage(
        `name the SQL files or their folder, or list them as "queries" in ${CONFIG_FILE}; \`rowkiln init\` writes one`,
      );
    return {
      ...(await compilerOptions(values, config)),
      patterns,
      out: values.out ?? pathsIn(config, config?.out ?? "generated")[0]!,
      emit: choice("--emit", values.emit, ["ts", "js"]) ?? config?.emit ?? "ts",
      importExtension: config?.importExtension,
      ownsFolder: positionals.length === 0 && values.out === undefined,
    };
  }
  if (mode !== "watch") return generate(await plan(), mode, streams);

  function sources(): string[] {
    const config = findConfig(values.config);
    const queries = positionals.length > 0 ? positionals : pathsIn(config, config?.queries);
    const patterns = [...queries, ...schemaPatterns(config, values)];
    return [...patterns.map((pattern) => splitPattern(pattern).base), ...(config ? [config.path] : [])];
  }
  let [watched, functionFiles]: [string[], string[]] = [sources(), []];
  // Without a config or queries there would be nothing to wait for.
  if (watched.length === 0) await plan();
  async function act(): Promise<string[]> {
    try {
      watched = sources();
      const generation = await plan();
      await generate(generation, "write", streams).finally(
        () => (functionFiles = [...generation.reads.keys()]),
      );
    } catch (error) {
      reportThrown(error, streams);
    }
    return [...watched, ...functionFiles];
  }
  const onIdle = (): void => tell("waiting for changes", streams);
  await (await import("../project/watch.js")).onChanges(watched, { act, onIdle, signal: streams.signal });
  return 0;
}

async function generate(
  generation: Generation,
  mode: "write" | "check" | "stdout",
  streams: Streams,
): Promise<number> {
  const outputs = await compileOutputs(generation);
  report(outputs.diagnostics, streams);
  for (const { message } of outputs.failures) tell(message, streams);
  if (outputs.failures.length > 0 || outputs.diagnostics.some(({ severity }) => severity === "error"))
    return 2;
  if (mode === "stdout") {
    await printAll(streams.stdout, [...outputs.files.values()].join("\n"));
    return 0;
  }
  const changes = findChanges(outputs, generation);
  if (mode === "write") applyChanges(changes, (line) => tell(line, streams));
  else if (changes.length > 0) {
    tell([...changes.map(describeChange), "run `rowkiln generate`"].join("\n"), streams);
    return 1;
  }
  return 0;
}
