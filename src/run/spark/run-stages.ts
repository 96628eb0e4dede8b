import { badRow } from "../failure.js";
import type { Stage } from "../program.js";
import { deciding, sourcesOf, type Cluster, type Finished, type Work } from "./cluster.js";
import type { InputFile, Shuffle } from "./protocol.js";
import { readSplits, type Listeners } from "./read-splits.js";
import { splitsOf } from "./splits.js";

const MOST_BUCKETS = 2048;
/** Groups take about this many times more memory than their bytes in a shuffle. */
const GROWTH_IN_MEMORY = 8;

/** Gives the tasks of the last stage, which hold the rows in order. */
export async function runStages(
  cluster: Cluster,
  stages: readonly Stage[],
  files: readonly InputFile[],
  listeners: Listeners,
): Promise<Finished[]> {
  const splitSize = Number(await cluster.request({ name: "splitSize" }));
  const bucketsFor = ({ groups }: Stage, tasks: number): number =>
    groups ? Math.min(tasks, MOST_BUCKETS) : 1;
  const workOf = (stage: Stage, takes: Work["takes"], tasks: number): Work => ({
    code: stage.code,
    takes,
    gives:
      stage === stages.at(-1)
        ? { kind: "rows" }
        : { kind: "state", keys: stage.groups?.keys ?? 0, buckets: bucketsFor(stage, tasks) },
  });

  const splits = splitsOf(files, splitSize);
  let count = splits.length;
  let tasks = await readSplits(
    cluster,
    workOf(stages[0]!, "files", count),
    splits,
    stages[0]!.enough,
    listeners,
  );
  for (const [i, stage] of stages.slice(1).entries()) {
    const before = stages[i]!;
    const bytes = tasks.reduce((sum, { report }) => sum + report.bytes, 0);
    const reducers = Math.min(bucketsFor(before, count), Math.ceil((GROWTH_IN_MEMORY * bytes) / splitSize));
    let shuffle: Shuffle = { sources: sourcesOf(tasks), width: 1, tasks: Math.max(1, reducers) };
    if (reducers > 1) {
      // Groups meet by key, and then go back to where they were first seen, which restores their order.
      const work: Work = { code: before.groups!.mergeCode, takes: "state", gives: { kind: "merged" } };
      const width = Math.ceil(tasks.length / reducers);
      const merged = await merge(cluster, work, shuffle);
      shuffle = { sources: sourcesOf(merged), width, tasks: Math.ceil(tasks.length / width) };
    }
    count = shuffle.tasks;
    const takes = reducers > 1 ? "merged" : "state";
    tasks = await merge(cluster, workOf(stage, takes, count), shuffle, stage.enough);
  }
  return tasks;
}

async function merge(cluster: Cluster, work: Work, shuffle: Shuffle, enough?: number): Promise<Finished[]> {
  const tasks = Array.from<Finished | undefined>({ length: shuffle.tasks });
  for await (const task of cluster.run(work, shuffle)) {
    tasks[task.task] = task;
    if (deciding(tasks, enough)) break;
  }
  const decided = deciding(tasks, enough)!;
  const fault = decided.at(-1)!.report.fault;
  if (fault) throw badRow(fault.message);
  return decided;
}
