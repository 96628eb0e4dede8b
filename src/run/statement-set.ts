// The statements of a set run as one. Each keeps its own processor and sink, and each input is read once for them all.
import { SnapshotError } from "../../templates/snapshot.js";
import { openSink, outputPath } from "./destination.js";
import { loadStep, type AnyProcessor, type CreateProcessor } from "./load.js";
import type { Step } from "./program.js";
import type { Run } from "./run-state.js";
import { withoutHeader, type Sink } from "./sinks.js";

type OpenSink = (step: Step) => Promise<Sink>;

export interface Joint {
  readonly create: CreateProcessor;
  readonly sink: Sink;
}

/** Stands for them all, as far as reading goes. */
export function jointStep(steps: readonly Step[]): Step {
  const inputs = [
    ...new Map(steps.flatMap((step) => step.inputs.map((input) => [input.table, input] as const))).values(),
  ];
  // A processor holds what comes too early, so it is enough that the tables which some join stores come first.
  const stored = new Set(steps.flatMap(({ passes = [] }) => passes.slice(0, -1).flat()));
  const streamed = inputs.map(({ table }) => table).filter((table) => !stored.has(table));
  return {
    ...steps[0]!,
    inputs,
    passes: stored.size > 0 && streamed.length > 0 ? [[...stored], streamed] : undefined,
    destination: steps.some(({ destination }) => destination.kind === "stdout")
      ? { kind: "stdout" }
      : { kind: "nowhere" },
    tableColumns: undefined,
    isRedrawn: false,
    readsRanges: false,
    isEndless: steps.some((step) => step.isEndless),
    sharing: jointSharing(steps, inputs.length),
  };
}

function jointSharing(steps: readonly Step[], tableCount: number): Step["sharing"] {
  const all = steps.flatMap(({ sharing }) => sharing ?? []);
  if (all.length === 0) return undefined;
  if (tableCount > 1 || all.length < steps.length)
    return { isPossible: false, reason: "not all of its statements read just one table" };
  const names = all.flatMap((sharing) => (sharing.isPossible ? sharing.name : []));
  return all.find(({ isPossible }) => !isPossible) ?? { isPossible: true, name: names.join("-") };
}

/** Keeps rows until the end, so that they don't come between those of another table in one output. */
async function deferred(open: () => Promise<Sink>): Promise<Sink> {
  const chunks: Uint8Array[] = [];
  const sink = await open();
  return {
    ...sink,
    write: (chunk) => chunks.push(Buffer.from(chunk)),
    commit() {
      for (const chunk of chunks) sink.write(chunk);
      sink.commit();
    },
  };
}

/** A sink for each statement. Those that insert into one table share one. */
async function openSinks(
  steps: readonly Step[],
  isEndless: boolean,
  run: Run,
  opened: Map<string, Sink>,
  openSaved: OpenSink | undefined,
): Promise<Sink[]> {
  const sinks: Sink[] = [];
  for (const [i, step] of steps.entries()) {
    const key = JSON.stringify([step.destination, step.columns]);
    if (!opened.has(key)) {
      const path = outputPath(step, run);
      const follows =
        !isEndless &&
        !openSaved &&
        path !== undefined &&
        steps.slice(0, i).some((other) => outputPath(other, run) === path);
      const open = (): Promise<Sink> =>
        openSaved?.(step) ?? openSink(step, run, isEndless ? "live" : undefined);
      opened.set(key, await (follows ? deferred(open) : open()));
      if (step.header !== "") opened.get(key)!.write(Buffer.from(step.header));
    }
    sinks.push(withoutHeader(opened.get(key)!, step.header));
  }
  return sinks;
}

function jointProcessor(
  steps: readonly Step[],
  tables: readonly string[],
  processors: readonly AnyProcessor[],
): AnyProcessor {
  /** Calls a method of each processor that reads a table. Only one of several tables takes the table's name. */
  function forReaders(method: "push" | "nextFile" | "end" | "done") {
    return (...args: unknown[]): unknown[] => {
      const [table, ...rest] = tables.length > 1 ? args : [tables[0], ...args];
      return processors.flatMap((processor, i) => {
        const { inputs } = steps[i]!;
        if (!inputs.some((input) => input.table === table)) return [];
        return [
          Reflect.apply(processor[method], processor, inputs.length > 1 ? [table, ...rest] : rest) as unknown,
        ];
      });
    };
  }
  const [done, end] = [forReaders("done"), forReaders("end")];
  const joint = {
    push: forReaders("push"),
    nextFile: forReaders("nextFile"),
    done: (...args: unknown[]) => done(...args).every(Boolean),
    end: (table?: string) =>
      table === undefined ? processors.forEach((processor) => processor.end()) : end(table),
    ...(processors.some(({ snapshot }) => snapshot) && {
      snapshot: () => JSON.stringify(processors.map((processor) => processor.snapshot?.() ?? null)),
    }),
    ...(processors.some(({ tick }) => tick) && {
      tick: () => processors.forEach((processor) => processor.tick?.()),
    }),
    ...(processors.some(({ lateRows }) => lateRows) && {
      lateRows: () => processors.reduce((sum, processor) => sum + (processor.lateRows?.() ?? 0), 0),
    }),
  };
  return joint as unknown as AnyProcessor;
}

/** Checkpoints hold this snapshot: a JSON array with that of each statement, or null for one without state. */
function splitSnapshot(snapshot: string | undefined, count: number): (string | null)[] | undefined {
  if (snapshot === undefined) return undefined;
  const parts = snapshot.startsWith("[") ? (JSON.parse(snapshot) as (string | null)[]) : [];
  return parts.length === count ? parts : failSnapshot();
}

function failSnapshot(): never {
  throw new SnapshotError("The snapshot was taken of another query");
}

/** `openSaved` opens the sinks of a run that saves its progress. */
export async function joinSteps(
  steps: readonly Step[],
  run: Run,
  openSaved: OpenSink | undefined,
): Promise<Joint> {
  const step = jointStep(steps);
  const creates = await Promise.all(steps.map(({ code }) => loadStep(code)));
  const opened = new Map<string, Sink>();
  const sink: Sink = {
    write() {},
    settle: async () => (await Promise.all([...opened.values()].map((each) => each.settle()))).every(Boolean),
    commit: () => opened.forEach((each) => each.commit()),
    abandon: () => opened.forEach((each) => each.abandon()),
  };
  const sinks = await openSinks(steps, step.isEndless, run, opened, openSaved).catch((error: unknown) => {
    sink.abandon();
    throw error;
  });
  const create: CreateProcessor = (_, options) => {
    const parts = splitSnapshot(options.snapshot, steps.length);
    const processors = creates.map((each, i) => {
      const snapshot = parts?.[i] ?? undefined;
      // A processor that is restored writes no header, and its sink expects one.
      if (snapshot !== undefined) sinks[i]!.write(Buffer.from(steps[i]!.header));
      const processor = each((chunk) => sinks[i]!.write(chunk), { ...options, snapshot });
      return parts && (snapshot === undefined) !== (processor.snapshot === undefined)
        ? failSnapshot()
        : processor;
    });
    return jointProcessor(
      steps,
      step.inputs.map(({ table }) => table),
      processors,
    );
  };
  return { create, sink };
}
