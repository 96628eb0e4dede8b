import { setImmediate } from "node:timers/promises";
import type { Session } from "./connectors/kafka/session.js";
import { Failure } from "./failure.js";
import { createFaults } from "./faults.js";
import { feedsOf, type Feed } from "./input/feeds.js";
import { closeFile, type OpenFile } from "./input/input-file.js";
import { openInputs } from "./input/inputs.js";
import { lateRowReporter } from "./late-rows.js";
import { loadStep, type CreateProcessor } from "./load.js";
import { memoryGuard } from "./memory-guard.js";
import { closeDrafts, openSink, outputPath } from "./output/destination.js";
import { refuseMisleadingName } from "./output/file-names.js";
import { refuseOverwritingInput } from "./output/overwriting.js";
import type { Program, Step } from "./program.js";
import { showProgress } from "./progress.js";
import type { Run, Settings } from "./run-state.js";
import type { Joint } from "./statement-set.js";
import type { Streams } from "./streams.js";

/** Runs the statements in order. It stops early, without an error, if the reader of stdout goes away. */
export async function execute(
  program: Program,
  settings: Settings,
  streams: Streams,
  stores: Run["stores"] = new Map(),
): Promise<void> {
  refuseOverwritingInput(program, settings, streams);
  const { steps } = program;
  if (settings.rejects !== undefined) refuseMisleadingName(settings.rejects, false);
  for (const step of steps) {
    const path = step.destination.kind === "path" ? step.destination.path : outputPath(step, { settings });
    if (path !== undefined) refuseMisleadingName(path, step.tableColumns !== undefined);
  }
  if (settings.checkpoint !== undefined)
    (await import("./connectors/kafka/usage.js")).checkCheckpointing(steps);
  const faults = createFaults(
    settings,
    streams,
    steps.some((step) => step.isEndless || step.sharing),
  );
  const run: Run = {
    settings,
    streams,
    stores,
    written: new Map(),
    drafts: new Map(),
    faults,
    stdinIsUsed: false,
  };
  let succeeded = false;
  try {
    for (let at = 0; at < steps.length;) {
      const first = steps[at]!;
      // On a cluster each statement is a job of its own.
      const isShared = first.set !== undefined && !settings.runOnCluster;
      const together = isShared ? steps.filter(({ set }) => set === first.set) : [first];
      at += together.length;
      const isEndless = together.some((step) => step.isEndless);
      if (isEndless) closeDrafts(run, "commit");
      if (await executeTogether(together, run)) continue;
      if (streams.signal?.aborted && !isEndless && at < steps.length) throw new Failure("interrupted", 130);
      break;
    }
    closeDrafts(run, "commit");
    succeeded = true;
  } finally {
    closeDrafts(run, "abandon");
    faults.close(succeeded);
  }
}

/** Runs one statement, or those of a set. */
async function executeTogether(steps: readonly Step[], run: Run): Promise<boolean> {
  const set = steps.length > 1 ? await import("./statement-set.js") : undefined;
  const step = set?.jointStep(steps) ?? steps[0]!;
  if (step.stages) return run.settings.runOnCluster!(step, run);
  const kafka =
    step.sharing && (await (await import("./connectors/kafka/session.js")).openSession(step, run));
  const held: OpenFile[] = [];
  try {
    return await executeStep(step, run, await set?.joinSteps(steps, run, kafka?.openSink), kafka, held);
  } finally {
    held.forEach(closeFile);
    await kafka?.close();
  }
}

async function loadAlone(
  { code, passes = [], isEndless, sharing }: Step,
  run: Run,
): Promise<CreateProcessor> {
  const create = await loadStep(code);
  const tables = passes.flat();
  const rereads = new Set(tables).size < tables.length && !isEndless && !sharing;
  return rereads ? (await import("./rereading.js")).reportingOnce(run.faults)(create) : create;
}

async function executeStep(
  step: Step,
  run: Run,
  joint: Joint | undefined,
  kafka: Session | undefined,
  held: OpenFile[],
): Promise<boolean> {
  const create = joint?.create ?? (await loadAlone(step, run));
  const { signal } = run.streams;
  // An input that waits for more must also stop when the statement does.
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  if (signal?.aborted) stop();
  signal?.addEventListener("abort", stop);
  const inputs = await openInputs(step, run, stopping.signal, held);
  const sink =
    joint?.sink ??
    (await (kafka?.openSink?.(step) ?? openSink(step, run, step.isEndless ? "live" : undefined)));
  const total = inputs.flatMap(({ parts }) => parts).reduce((sum, { size = 0 }) => sum + size, 0);
  const progress = showProgress(total, run.streams, outputPath(step, run) === "-");
  const checkMemory = memoryGuard();
  let isWanted = true;
  let feeds: Feed[] = [];
  try {
    const write = (chunk: Uint8Array): void => (checkMemory(), sink.write(chunk));
    const processor = (kafka?.restoring(create) ?? create)(write, {
      ...run.faults.options,
      lendChunks: true,
      checkMemory,
    });
    const hasTime = processor.lateRows !== undefined;
    const reportLate = lateRowReporter(processor, step.isEndless, run.streams);
    feeds = feedsOf(inputs, { step, run, processor, sink, progress }).map((feed) => ({
      ...feed,
      chunks: kafka?.feed(feed.table, feed.processor, feed.chunks) ?? feed.chunks,
    }));
    // The tables of a pass take turns, so that an endless one starves no other, and their watermarks move together.
    for (let turn = 0; feeds.length > 0 && isWanted && !signal?.aborted; turn++) {
      const at =
        step.isEndless || hasTime ? turn % feeds.filter(({ pass }) => pass === feeds[0]!.pass).length : 0;
      const { table, pass, chunks } = feeds[at]!;
      if ((await chunks.next()).done) {
        feeds.splice(at, 1);
        const isAwaited = pass + 1 < (step.passes?.length ?? 1) || ((hasTime || joint) && feeds.length > 0);
        if (isAwaited && !signal?.aborted) run.faults.within(table, () => processor.end(table));
      }
      if (processor.tick) run.faults.within(undefined, processor.tick);
      reportLate(false);
      checkMemory();
      isWanted = await sink.settle();
      // Files are read synchronously, so signals need a turn of the event loop now and then.
      if (turn % 64 === 63) await setImmediate();
    }
    await kafka?.save();
    if (signal?.aborted && !step.isEndless) throw new Failure("interrupted", 130);
    if (isWanted && !signal?.aborted) run.faults.within(undefined, () => processor.end());
    reportLate(true);
  } catch (error) {
    sink.abandon();
    throw error;
  } finally {
    progress.clear();
    signal?.removeEventListener("abort", stop);
    stop();
    await Promise.all(feeds.map(({ chunks }) => chunks.return()));
  }
  sink.commit();
  return (await sink.settle()) && !signal?.aborted;
}
