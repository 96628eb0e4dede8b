import { setImmediate } from "node:timers/promises";
import { connectorNamed, openSink } from "./connectors/catalog.js";
import type { Checkpoint, Connector, Source } from "./connectors/connector.js";
import { closeDrafts } from "./connectors/print/connector.js";
import { Failure, failUsage } from "./failure.js";
import { createFaults } from "./faults.js";
import { feedsOf, type Fed, type Feed } from "./input/feeds.js";
import { openInputs } from "./input/inputs.js";
import { lateRowReporter } from "./late-rows.js";
import { loadStep, type CreateProcessor } from "./load.js";
import { memoryGuard, stateLimit } from "./memory-guard.js";
import { loadCompressors } from "./output/compression.js";
import { refuseMisleadingNames } from "./output/file-names.js";
import { refuseOverwritingInput } from "./output/overwriting.js";
import { outputPath, pathOf, type Program, type Step } from "./program.js";
import { showProgress } from "./progress.js";
import type { Run, Settings } from "./run-state.js";
import { startSpilling } from "./spill/spill.js";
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
  refuseMisleadingNames(steps, settings);
  await loadCompressors([
    settings.rejects ?? "",
    ...steps.map(({ destination }) => pathOf(destination, settings.outputs) ?? ""),
  ]);
  if (settings.checkpoint !== undefined) {
    const connector =
      (await checkpointerOf(steps)) ?? failUsage("--checkpoint is for a query that reads Kafka");
    connector.checkCheckpointing?.(steps);
  }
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
  const checkpoint = await (await checkpointerOf(steps))?.openCheckpoint!(step, run, openSink);
  const sources = new Map<string, Source>();
  try {
    const joint = await set?.joinSteps(steps, run, checkpoint?.openSink);
    return await executeStep(step, run, joint, checkpoint, sources);
  } finally {
    sources.forEach((source) => source.close?.());
    await checkpoint?.close();
  }
}

/** The connector that keeps the place of some steps in their sources, if one does. */
async function checkpointerOf(steps: readonly Step[]): Promise<Connector | undefined> {
  const origins = steps.flatMap(({ inputs }) => inputs.map(({ origin }) => origin));
  const connectors = await Promise.all(origins.map(({ connector }) => connectorNamed(connector)));
  return connectors.find((connector) => connector.openCheckpoint);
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

/**
 * Pushes the feeds to their ends, and removes them. The tables of a pass take turns, so that an endless one starves no
 * other, and their watermarks move together. Gives false if the reader of the output has gone.
 */
async function takeTurns(
  feeds: Feed[],
  { step, run, processor, sink }: Omit<Fed, "progress">,
  isJoint: boolean,
  afterTurn: () => void,
): Promise<boolean> {
  const { signal } = run.streams;
  const hasTime = processor.lateRows !== undefined;
  const isPaced = step.inputs.some(({ origin }) => origin.isPaced);
  for (let turn = 0; feeds.length > 0 && !signal?.aborted; turn++) {
    const at =
      step.isEndless || hasTime || isPaced
        ? turn % feeds.filter(({ pass }) => pass === feeds[0]!.pass).length
        : 0;
    const { table, pass, chunks } = feeds[at]!;
    if ((await chunks.next()).done) {
      feeds.splice(at, 1);
      // The end of a table can take long, so a signal that is waiting must be seen first.
      await setImmediate();
      const isAwaited = pass + 1 < (step.passes?.length ?? 1) || ((hasTime || isJoint) && feeds.length > 0);
      if (isAwaited && !signal?.aborted) run.faults.within(table, () => processor.end(table));
    }
    if (processor.tick) run.faults.within(undefined, processor.tick);
    afterTurn();
    const settled = sink.settle();
    if (settled !== true && !(await settled)) return false;
    // Files are read synchronously, so signals need a turn of the event loop now and then.
    if (turn % 8 === 7) await setImmediate();
  }
  return true;
}

async function executeStep(
  step: Step,
  run: Run,
  joint: Joint | undefined,
  checkpoint: Checkpoint | undefined,
  sources: Map<string, Source>,
): Promise<boolean> {
  const create = joint?.create ?? (await loadAlone(step, run));
  const { signal } = run.streams;
  // An input that waits for more must also stop when the statement does.
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  if (signal?.aborted) stop();
  signal?.addEventListener("abort", stop);
  const inputs = await openInputs(step, run, stopping.signal, sources);
  const sink =
    joint?.sink ??
    (await (checkpoint?.openSink?.(step) ?? openSink(step, run, step.isEndless ? "live" : undefined)));
  const total = inputs.flatMap(({ parts }) => parts).reduce((sum, { size = 0 }) => sum + size, 0);
  const progress = showProgress(total, run.streams, outputPath(step, run.settings) === "-");
  const checkMemory = memoryGuard();
  // The snapshot in a --checkpoint has only what is in memory.
  const maySpill =
    step.keepsState &&
    run.settings.checkpoint === undefined &&
    step.inputs.every(({ origin }) => origin.isBounded);
  const spilling = maySpill ? startSpilling(stateLimit(run.settings.memory), run.streams) : undefined;
  let feeds: Feed[] = [];
  try {
    const write = (chunk: Uint8Array): void => (checkMemory(), sink.write(chunk));
    const createSpilling = spilling?.around(create) ?? create;
    const processor = (checkpoint?.restoring(createSpilling) ?? createSpilling)(write, {
      ...run.faults.options,
      lendChunks: true,
      checkMemory,
    });
    const reportLate = lateRowReporter(processor, step.isEndless, run.streams);
    feeds = feedsOf(inputs, { step, run, processor, sink, progress }).map((feed) => ({
      ...feed,
      chunks: checkpoint?.feed(feed.table, feed.processor, feed.chunks) ?? feed.chunks,
    }));
    const isWanted = await takeTurns(feeds, { step, run, processor, sink }, joint !== undefined, () => {
      reportLate(false);
      spilling?.check();
      checkMemory();
    });
    await checkpoint?.save();
    if (signal?.aborted && !step.isEndless) throw new Failure("interrupted", 130);
    if (isWanted && !signal?.aborted) run.faults.within(undefined, () => processor.end());
    reportLate(true);
  } catch (error) {
    sink.abandon();
    throw error;
  } finally {
    spilling?.close();
    progress.clear();
    signal?.removeEventListener("abort", stop);
    stop();
    await Promise.all(feeds.map(({ chunks }) => chunks.return()));
  }
  sink.commit();
  return (await sink.settle()) && !signal?.aborted;
}
