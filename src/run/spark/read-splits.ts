import { badRow, Failure } from "../failure.js";
import type { Progress } from "../progress.js";
import { deciding, type Cluster, type Finished } from "./cluster.js";
import type { Position } from "./protocol.js";
import type { Replay } from "./remarks.js";
import type { InputSplit } from "./splits.js";

/** Whom a stage that reads files keeps informed. */
interface Listeners {
  readonly progress: Progress;
  readonly replay: Replay;
}

interface Slot {
  readonly split: InputSplit;
  task?: Finished;
}

/**
 * Runs a stage over a table. A range only guesses that it starts a record, which holds if the range before it ends
 * between records. Where one doesn't, because a quoted cell has a line break, it is joined to the next and read again.
 */
export async function readSplits(
  cluster: Cluster,
  run: (splits: readonly InputSplit[]) => AsyncIterable<Finished>,
  splits: readonly InputSplit[],
  enough: number | undefined,
  { progress, replay }: Listeners,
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
    for await (const task of run(parts)) {
      const slot = open[task.task]!;
      slot.task = task;
      for (const { start, end } of slot.split) progress.advance(end - start);
      if (decided()) break;
    }
    if (!decided()) slots = joinFlawed(slots, reach);
  }
  const tasks = decided()!;
  await reportFaults(cluster, slots, tasks, replay);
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

async function reportFaults(
  cluster: Cluster,
  slots: readonly Slot[],
  tasks: readonly Finished[],
  replay: Replay,
): Promise<void> {
  const linesBefore: number[] = [];
  for (const at of tasks.keys())
    linesBefore.push(slots[at]!.split[0]?.start ? linesBefore[at - 1]! + tasks[at - 1]!.report.lines : 0);
  const locate = (at: number, { part, line }: Position): [string | undefined, number | undefined] => [
    slots[at]!.split[part]?.name,
    line && linesBefore[at]! + line,
  ];
  for await (const [lines, at] of cluster.fetch(tasks, "remarks"))
    replay(lines, (position) => locate(at, position));
  const fault = tasks.at(-1)?.report.fault;
  if (!fault) return;
  throw fault.isWorded
    ? new Failure(fault.message, 1)
    : badRow(fault.message, ...locate(tasks.length - 1, fault));
}
