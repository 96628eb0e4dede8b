import { randomUUID } from "node:crypto";
import type { ReadSettings } from "../faults.js";
import type { Command, Driver, Job, JobCommand, Report, Shuffle, Source } from "./protocol.js";
import { TAG, textOf } from "./protocol.js";
import type { InputSplit } from "./splits.js";

/** The driver holds this many blocks at a time. */
const BLOCKS_A_FETCH = 128;

/** A task that has ended, and whose data lies on an executor. */
export interface Finished extends Source {
  readonly report: Report;
}

export type Work = Pick<Job, "code" | "takes" | "gives">;

/** The cluster as one statement uses it. */
export interface Cluster {
  /** Gives the tasks as they end. To stop taking them cancels the others. */
  run(work: Work, input: { readonly splits: readonly InputSplit[] } | Shuffle): AsyncIterable<Finished>;
  /** Gives what some tasks wrote, in order and in whole lines, each time with the task's position. */
  fetch(tasks: readonly Finished[], kind: keyof Report["frames"]): AsyncIterable<[Uint8Array, number]>;
  /** The texts with which the driver answers. */
  request(command: Command): Promise<string[]>;
}

export function clusterOf(driver: Driver, settings: ReadSettings): Cluster {
  const now = Date.now();
  let jobs = 0;
  return {
    async *run(work, input) {
      const number = jobs++;
      const job = { ...work, now, settings, seed: randomUUID() };
      const command: JobCommand =
        "splits" in input ? { name: "read", job, ...input } : { name: "merge", job, ...input };
      for await (const frame of driver.ask(command))
        yield { job: number, task: frame.number, report: JSON.parse(textOf(frame)) as Report };
    },
    async *fetch(tasks, kind) {
      const positions = [...tasks.keys()].filter((at) => tasks[at]!.report.frames[kind] > 0);
      if (positions.length === 0) return;
      let blocks = 0;
      const sources = positions.map((at) => {
        const { job, task, report } = tasks[at]!;
        const offset = blocks;
        blocks += report.frames[kind];
        return { job, task, offset };
      });
      const shuffle = { sources, width: BLOCKS_A_FETCH, tasks: Math.ceil(blocks / BLOCKS_A_FETCH) };
      let rest: Uint8Array[] = [];
      for await (const { bytes, number } of driver.ask({ name: "fetch", tag: TAG[kind], ...shuffle })) {
        const end = bytes.lastIndexOf(0x0a) + 1;
        if (end > 0) {
          yield [Buffer.concat([...rest, bytes.subarray(0, end)]), positions[number]!];
          rest = [];
        }
        rest.push(bytes.subarray(end));
      }
    },
    async request(command) {
      const texts: string[] = [];
      for await (const frame of driver.ask(command)) texts.push(textOf(frame));
      return texts;
    },
  };
}

/**
 * The tasks that decide a stage: all of them, or those up to the first that fails or completes a LIMIT.
 * Undefined while one of those is missing.
 */
export function deciding(
  tasks: readonly (Finished | undefined)[],
  enough = Infinity,
): Finished[] | undefined {
  let records = 0;
  for (const [i, task] of tasks.entries()) {
    if (!task || task.report.flaw) return undefined;
    records += task.report.records;
    const { fault, ...clean } = task.report;
    // One reader would have stopped before a bad row that follows the LIMIT's last.
    if (records >= enough || fault)
      return [...(tasks.slice(0, i) as Finished[]), records >= enough ? { ...task, report: clean } : task];
  }
  return tasks as Finished[];
}

export function sourcesOf(tasks: readonly Finished[]): Source[] {
  return tasks.map(({ job, task }) => ({ job, task }));
}
