import { findConfig } from "../project/config.js";
import { environmentOf, loadEnvironment, type ProjectEnvironment } from "../project/environment.js";
import { readCached, writeCached } from "../run/cache.js";
import { execute } from "../run/execute.js";
import { failUsage } from "../run/failure.js";
import type { Sampling } from "../run/infer/samples.js";
import { describeInput } from "../run/input/listing.js";
import { sizesOfJoined } from "../run/input/sizes.js";
import { link, refuseUnknownParameters } from "../run/link.js";
import { formatOfPath, isParquetName, type Program, type Request } from "../run/program.js";
import { sparkOptions } from "../run/spark/options.js";
import { isTerminal, type Streams } from "../run/streams.js";
import { oneScript, overridesIn } from "./arguments.js";
import type { Call } from "./commands.js";
import { report, tell } from "./messages.js";

export async function runCommand({ values, positionals, streams }: Call<"run">): Promise<number> {
  const { encoding, rejects, onError } = values;
  if (rejects === "" || rejects === "-") failUsage("--rejects takes the path of a file");
  if (rejects && onError === "fail")
    failUsage("--rejects skips bad rows, so it can't go with --on-error fail");
  const spark = sparkOptions(values);
  const inputs = (values.input ?? []).map(splitRedirect);
  const outputs = (values.output ?? []).map(splitRedirect);
  if (inputs.some(({ table }) => table === undefined))
    failUsage("--input takes TABLE=PATH, or TABLE=- for stdin");

  const source = oneScript(positionals, values.execute);
  const parameters = values.param ?? {};
  const environment = await loadEnvironment(findConfig(values.config), overridesIn(values));
  const request: Request = {
    source,
    environment: environmentOf(source, environment),
    inputs: inputs.map(({ table, path }) => ({ table, ...describeInput(path) })),
    outputs: outputs.map(({ table, path }) => ({
      table,
      format: formatOfPath(path),
      isParquet: isParquetName(path),
    })),
    format: values.format,
    limit: values.limit,
    spreadsheet: values.spreadsheet,
    follows: values.follow,
    hasCheckpoint: values.checkpoint !== undefined,
    canRedraw: !streams.redirection && isTerminal(streams.stdout),
    optimize: !values.noOptimize,
    onCluster: spark !== undefined,
  };
  const sampling = { inputs: inputs.map(({ path }) => path), encoding, streams };
  const unweighed = await programFor(request, environment, streams, sampling);
  const sizes = unweighed && sizesOfJoined(unweighed, sampling.inputs);
  const compiled = sizes
    ? await programFor({ ...request, sizes }, environment, streams, sampling)
    : unweighed;
  if (!compiled) return 2;
  for (const warning of compiled.warnings) tell(warning, streams);
  refuseUnknownParameters(compiled.steps, parameters);
  const program = { ...compiled, steps: await link(compiled.steps, parameters) };
  const settings = {
    skipsBadRows: onError === "skip" || rejects !== undefined,
    rejects,
    encoding,
    invalidBytes: values.invalidBytes,
    maxRecordSize: values.maxRecordSize,
    script: positionals[0],
    checkpoint: values.checkpoint,
    forcesOverwrite: values.forceOverwrite,
    threads: values.threads,
    memory: values.memory,
    inputs: sampling.inputs,
    outputs: outputs.map(({ path }) => path),
  };
  async function replan(sizes: Request["sizes"]): Promise<Program> {
    const weighed = (await programFor({ ...request, sizes }, environment, streams, sampling)) ?? compiled!;
    return { ...weighed, steps: await link(weighed.steps, parameters) };
  }
  streams.onRun?.();
  if (spark)
    await (await import("../run/spark/execute.js")).executeOnSpark(program, settings, streams, spark, replan);
  else await execute(program, settings, sampling.streams);
  return 0;
}

/** `TABLE=PATH` or a bare path. A `=` after a slash, as in `out/day=1/x.csv`, belongs to the path. */
function splitRedirect(argument: string): { table: string | undefined; path: string } {
  const [, table, path] = /^(?:([^=/\\]+)=)?([^]*)$/.exec(argument)!;
  return { table, path: path || failUsage(`\`${argument}\` has no path`) };
}

async function programFor(
  request: Request,
  { readFile, reads }: ProjectEnvironment,
  streams: Streams,
  sampling: Sampling,
): Promise<Program | undefined> {
  const cached = readCached(request);
  if (cached?.files?.every(([path, text]) => (readFile(path) ?? null) === text)) return cached;
  reads.clear();
  const { result: steps, diagnostics } = await (
    await import("../run/prepare/prepare.js")
  ).prepare(request, sampling);
  if (!steps) return void report(diagnostics, streams);
  const program = { steps, warnings: diagnostics.map(({ text }) => text), files: [...reads] };
  if (!sampling.isUsed) writeCached(request, program);
  return program;
}
