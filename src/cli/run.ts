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
import { ENGINE_FLAGS, sparkOptions } from "../run/spark/options.js";
import { isTerminal, type Streams } from "../run/streams.js";
import {
  assignments,
  choice,
  COMPILER_FLAGS,
  INLINE_SQL_FLAG,
  oneScript,
  overridesIn,
  parseFlags,
  wholeNumber,
} from "./arguments.js";
import { report, tell } from "./messages.js";
import { READ_FLAGS, readSettings } from "./read-flags.js";

export async function runCommand(argv: readonly string[], streams: Streams): Promise<number> {
  const { values, positionals } = parseFlags(argv, {
    ...COMPILER_FLAGS,
    ...INLINE_SQL_FLAG,
    ...ENGINE_FLAGS,
    ...READ_FLAGS,
    spreadsheet: { type: "boolean" },
    input: { type: "string", multiple: true },
    output: { type: "string", multiple: true },
    param: { type: "string", multiple: true },
    follow: { type: "boolean" },
    "force-overwrite": { type: "boolean" },
    checkpoint: { type: "string" },
    threads: { type: "string" },
    limit: { type: "string" },
  });
  const threads = wholeNumber("--threads", values.threads, 1);
  const spark = sparkOptions(values);
  const inputs = (values.input ?? []).map(splitRedirect);
  const outputs = (values.output ?? []).map(splitRedirect);
  if (inputs.some(({ table }) => table === undefined))
    failUsage("--input takes TABLE=PATH, or TABLE=- for stdin");

  const source = oneScript(positionals, values.execute);
  const parameters = assignments("--param", values.param);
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
    format: choice("--format", values.format, ["table", "csv", "tsv", "jsonl"]),
    limit: wholeNumber("--limit", values.limit, 0),
    spreadsheet: values.spreadsheet,
    follows: values.follow,
    canRedraw: !streams.isRedirected && isTerminal(streams.stdout),
    optimize: !values["no-optimize"],
    onCluster: spark !== undefined,
  };
  const reading = readSettings(values);
  const sampling = { inputs: inputs.map(({ path }) => path), encoding: reading.encoding, streams };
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
    ...reading,
    script: positionals[0],
    checkpoint: values.checkpoint,
    forcesOverwrite: values["force-overwrite"],
    threads,
    inputs: sampling.inputs,
    outputs: outputs.map(({ path }) => path),
  };
  if (spark)
    await (await import("../run/spark/execute.js")).executeOnSpark(program, settings, streams, spark);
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
