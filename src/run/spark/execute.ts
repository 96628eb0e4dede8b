import { statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { openSink, outputPath } from "../destination.js";
import { execute } from "../execute.js";
import { attempt, failUsage } from "../failure.js";
import { isUrl, type Destination, type Origin, type Program, type Step } from "../program.js";
import { showProgress } from "../progress.js";
import type { Run, Settings } from "../run-state.js";
import type { Sink } from "../sinks.js";
import { filesAt } from "../sources.js";
import type { Streams } from "../streams.js";
import { clusterOf, sourcesOf, type Cluster, type Finished } from "./cluster.js";
import { startDriver } from "./driver.js";
import type { SparkOptions } from "./options.js";
import type { Driver } from "./protocol.js";
import { runStages } from "./run-stages.js";
import type { InputFile } from "./splits.js";

/** The driver holds this many blocks of output at a time. */
const BLOCKS_A_FETCH = 128;

/** Runs the statements that read files on a cluster, as one Spark application, and the others here. */
export async function executeOnSpark(
  program: Program,
  settings: Settings,
  streams: Streams,
  options: SparkOptions,
): Promise<void> {
  for (const step of program.steps) checkPlaces(step, settings);
  let driver: Driver | undefined;
  const runOnCluster = (step: Step, run: Run): Promise<boolean> =>
    executeStages(step, run, async () => clusterOf((driver ??= await startDriver(options, streams.signal))));
  try {
    await execute(program, { ...settings, runOnCluster }, streams);
  } finally {
    await driver?.close();
  }
}

function pathOf(place: Origin | Destination, flags: readonly string[]): string | undefined {
  return place.kind === "path" ? place.path : place.kind === "flag" ? flags[place.index] : undefined;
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

async function executeStages(step: Step, run: Run, connect: () => Promise<Cluster>): Promise<boolean> {
  const input = pathOf(step.inputs[0]!.origin, run.settings.inputs)!;
  const url = outputUrl(step, run.settings);
  // What is wrong with local files is found before Spark takes its time to start.
  const local = isUrl(input) ? undefined : localFiles(input);
  const sink = url ? undefined : await openSink(step, run);
  try {
    const cluster = await connect();
    if (url) await cluster.request({ name: "refuseExisting", url });
    const files = local ?? (await listFiles(cluster, input));
    const total = files.reduce((sum, { size }) => sum + size, 0);
    const progress = showProgress(total, run.streams, outputPath(step, run) === "-");
    const tasks = await runStages(cluster, step.stages!, files, progress).finally(progress.clear);
    const { header, extension } = step;
    if (!sink)
      await cluster.request({ name: "save", url: url!, sources: sourcesOf(tasks), header, extension });
    else if (!(await fetchRows(cluster, tasks, header, sink))) return (sink.commit(), false);
    await cluster.request({ name: "forget" });
  } catch (error) {
    sink?.abandon();
    throw error;
  }
  sink?.commit();
  return sink?.settle() ?? true;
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
  let blocks = 0;
  const sources = tasks
    .filter(({ report }) => report.frames > 0)
    .map(({ job, task, report }) => ({ job, task, offset: (blocks += report.frames) - report.frames }));
  if (header !== "") sink.write(Buffer.from(header));
  if (blocks === 0) return true;
  const width = BLOCKS_A_FETCH;
  let rest: Uint8Array = new Uint8Array(0);
  for await (const { bytes } of cluster.ask({
    name: "fetch",
    sources,
    width,
    tasks: Math.ceil(blocks / width),
  })) {
    // A block ends anywhere, and a sink takes whole lines.
    const end = bytes.lastIndexOf(0x0a) + 1;
    if (end > 0) sink.write(Buffer.concat([rest, bytes.subarray(0, end)]));
    rest = end > 0 ? bytes.subarray(end) : Buffer.concat([rest, bytes]);
    if (!(await sink.settle())) return false;
  }
  return true;
}
