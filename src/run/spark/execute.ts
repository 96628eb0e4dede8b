import { statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { openSink } from "../connectors/catalog.js";
import { execute } from "../execute.js";
import { attempt, failUsage } from "../failure.js";
import { filesAt } from "../input/listing.js";
import { refuseOtherFormat } from "../input/sources.js";
import type { Sink } from "../output/sinks.js";
import { isUrl, outputPath, pathOf, type Program, type Step } from "../program.js";
import { showProgress } from "../progress.js";
import type { Run, Settings } from "../run-state.js";
import type { Streams } from "../streams.js";
import { clusterOf, sourcesOf, type Cluster, type Finished } from "./cluster.js";
import { startDriver } from "./driver.js";
import type { SparkOptions } from "./options.js";
import type { Driver, InputFile } from "./protocol.js";
import { runStages } from "./run-stages.js";

/** Runs the statements that read files on a cluster, as one Spark application, and the others here. */
export async function executeOnSpark(
  program: Program,
  settings: Settings,
  streams: Streams,
  options: SparkOptions,
): Promise<void> {
  for (const step of program.steps) checkPlaces(step, settings);
  let driver: Driver | undefined;
  const connect = async (): Promise<Driver> => (driver ??= await startDriver(options, streams.signal));
  const runOnCluster = (step: Step, run: Run): Promise<boolean> => executeStages(step, run, connect);
  try {
    await execute(program, { ...settings, runOnCluster }, streams);
  } finally {
    await driver?.close();
  }
}

function outputUrl({ destination }: Step, { outputs }: Settings): string | undefined {
  const path = pathOf(destination, outputs);
  return path !== undefined && isUrl(path) ? path : undefined;
}

function checkPlaces(step: Step, settings: Settings): void {
  if (step.inputs.some(({ origin }) => pathOf(origin, settings.inputs) === "-"))
    failUsage("a cluster can't read stdin; save it to a file that the executors can reach");
  const url = outputUrl(step, settings);
  if (url && !step.stages) failUsage(`only a statement that reads files can write to ${url}`);
  if (url && step.tableColumns) failUsage(`${url} needs a format; pass --format csv, tsv or jsonl`);
}

async function executeStages(step: Step, run: Run, connect: () => Promise<Driver>): Promise<boolean> {
  const { origin, format } = step.inputs[0]!;
  const { skipsBadRows, rejects, maxRecordSize, invalidBytes, encoding = format.encoding } = run.settings;
  const input = pathOf(origin, run.settings.inputs)!;
  const url = outputUrl(step, run.settings);
  // What is wrong with local files is found before Spark takes its time to start.
  const local = isUrl(input) ? undefined : localFiles(input);
  const sink = url ? undefined : await openSink(step, run);
  let isWanted = true;
  try {
    const cluster = clusterOf(await connect(), {
      skipsBadRows,
      rejects,
      maxRecordSize,
      invalidBytes,
      encoding,
    });
    if (url) await cluster.request({ name: "refuseExisting", url });
    const files = local ?? (await listFiles(cluster, input));
    for (const { name } of files) refuseOtherFormat(name, format);
    const total = files.reduce((sum, { size }) => sum + size, 0);
    const progress = showProgress(total, run.streams, outputPath(step, run.settings) === "-");
    const tasks = await runStages(cluster, step.stages!, files, { progress, faults: run.faults }).finally(
      progress.clear,
    );
    const { header, extension } = step;
    if (sink) isWanted = await fetchRows(cluster, tasks, header, sink);
    else await cluster.request({ name: "save", url: url!, sources: sourcesOf(tasks), header, extension });
    if (isWanted) await cluster.request({ name: "forget" });
  } catch (error) {
    sink?.abandon();
    throw error;
  }
  sink?.commit();
  return isWanted && (sink?.settle() ?? true);
}

function localFiles(path: string): InputFile[] {
  return filesAt(path).map((name) => {
    const stats = attempt(`read ${name}`, () => statSync(name));
    if (!stats.isFile()) failUsage(`a cluster can't read ${name}, which is not a plain file`);
    return { name, uri: pathToFileURL(name).href, size: stats.size };
  });
}

async function listFiles(cluster: Cluster, url: string): Promise<InputFile[]> {
  return (await cluster.request({ name: "list", url })).map((line) => {
    const [size, uri] = line.split(" ") as [string, string];
    return { name: decodeURI(uri), uri, size: Number(size) };
  });
}

/** Gives false if the reader of the output has gone. */
async function fetchRows(
  cluster: Cluster,
  tasks: readonly Finished[],
  header: string,
  sink: Sink,
): Promise<boolean> {
  if (header !== "") sink.write(Buffer.from(header));
  for await (const [lines] of cluster.fetch(tasks, "data")) {
    sink.write(lines);
    if (!(await sink.settle())) return false;
  }
  return true;
}
