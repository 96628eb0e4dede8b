import { randomUUID } from "node:crypto";
import type { Command, Driver, Job, JobCommand, Report, Source } from "./protocol.js";
import { textOf } from "./protocol.js";

/** A task that has ended, and whose data lies on an executor. */
export interface Finished extends Source {
  readonly report: Report;
}

type JobRequest<Each = JobCommand> = Each extends JobCommand
  ? Omit<Each, "job"> & { readonly job: Omit<Job, "now" | "seed"> }
  : never;

/** The cluster as one statement uses it. */
export interface Cluster {
  /** Gives the tasks as they end. To stop taking them cancels the others. */
  run(request: JobRequest): AsyncIterable<Finished>;
  ask: Driver["ask"];
  /** The texts with which the driver answers. */
  request(command: Command): Promise<string[]>;
}

export function clusterOf(driver: Driver): Cluster {
  const now = Date.now();
  let jobs = 0;
  return {
    async *run(request) {
      const job = jobs++;
      for await (const frame of driver.ask({ ...request, job: { ...request.job, now, seed: randomUUID() } }))
        yield { job, task: frame.number, report: JSON.parse(textOf(frame)) as Report };
    },
    ask: driver.ask,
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
