import { badRow } from "../failure.js";
import type { Progress } from "../progress.js";
import { deciding, type Cluster, type Finished } from "./cluster.js";
import type { Job } from "./protocol.js";
import type { InputSplit } from "./splits.js";

interface Slot {
  readonly split: InputSplit;
  task?: Finished;
}

/**
 * Runs the first stage. A range only guesses that it starts a record, which holds if the range before it ends
 * between records. Where one doesn't, because a quoted cell has a line break, it is joined to the next and read again.
 */
export async function readSplits(
  cluster: Cluster,
  job: Pick<Job, "code" | "gives">,
  splits: readonly InputSplit[],
  enough: number | undefined,
  progress: Progress,
): Promise<Finished[]> {
  let slots = splits.map((split): Slot => ({ split }));
  const decided = (): Finished[] | undefined =>
    deciding(
      slots.map(({ task }) => task),
      enough,
    );
  // The reach grows, so that a file with line breaks in most cells takes few rounds.
  for (let reach = 1; !decided(); reach *= 4) {
    const open = slots.filter(({ task }) => !task);
    const parts = open.map(({ split }) => split);
    for await (const task of cluster.run({ name: "read", job: { ...job, takes: "files" }, splits: parts })) {
      const slot = open[task.task]!;
      slot.task = task;
      for (const { start, end } of slot.split) progress.advance(end - start);
      if (decided()) break;
    }
    if (!decided()) slots = joinFlawed(slots, reach);
  }
  const tasks = decided()!;
  locateFault(slots, tasks);
  return tasks;
}

function joinFlawed(slots: readonly Slot[], reach: number): Slot[] {
  const joined: Slot[] = [];
  for (let i = 0; i < slots.length; i++) {
    const flaw = slots[i]!.task!.report.flaw;
    if (!flaw) {
      joined.push(slots[i]!);
      continue;
    }
    let range = slots[i]!.split[0]!;
    const isWhole = flaw === "indivisible";
    for (const last = i + reach; range.end < range.size && (isWhole || i < last);)
      range = { ...range, end: slots[++i]!.split[0]!.end };
    while (isWhole && range.start > 0) range = { ...range, start: joined.pop()!.split[0]!.start };
    joined.push({ split: [range] });
  }
  return joined;
}

function locateFault(slots: readonly Slot[], tasks: readonly Finished[]): void {
  let linesBefore = 0;
  tasks.forEach(({ report: { lines, fault } }, i) => {
    const { split } = slots[i]!;
    if (split[0]!.start === 0) linesBefore = 0;
    if (fault) throw badRow(fault.message, split[fault.part]!.name, fault.line && linesBefore + fault.line);
    linesBefore += lines;
  });
}
