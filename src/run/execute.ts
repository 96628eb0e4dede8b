import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { closeDrafts, openSink, outputPath } from "./destination.js";
import { Failure, failUsage } from "./failure.js";
import { createFaults, type Faults } from "./faults.js";
import { idleTurns } from "./idle-turns.js";
import type { Session } from "./kafka/session.js";
import { lateRowReporter } from "./late-rows.js";
import { loadStep, oneTableOf, type Feedable } from "./load.js";
import { memoryGuard } from "./memory-guard.js";
import { refuseOverwritingInput } from "./overwriting.js";
import type { Program, Step, StepInput } from "./program.js";
import { showProgress, type Progress } from "./progress.js";
import { storeAt, type Run, type Settings } from "./run-state.js";
import { sizeOnDisk } from "./sizes.js";
import { fileParts, NEXT_FILE, streamPart, type Part } from "./sources.js";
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
  if (settings.checkpoint !== undefined) (await import("./kafka/usage.js")).checkCheckpointing(steps);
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
  const kafka = step.sharing && (await (await import("./kafka/session.js")).openSession(step, run));
  try {
    return await executeStep(step, run, await set?.joinSteps(steps, run, kafka?.openSink), kafka);
  } finally {
    await kafka?.close();
  }
}

async function executeStep(
  step: Step,
  run: Run,
  joint: Joint | undefined,
  kafka: Session | undefined,
): Promise<boolean> {
  const create = joint?.create ?? (await loadStep(step.code));
  const { signal } = run.streams;
  // An input that waits for more must also stop when the statement does.
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  if (signal?.aborted) stop();
  signal?.addEventListener("abort", stop);
  const inputs = await Promise.all(
    readingsOf(step, run).map(async (reading) => ({
      ...reading,
      parts: await partsOf(reading, run, stopping.signal),
    })),
  );
  const sink =
    joint?.sink ??
    (await (kafka?.openSink?.(step) ?? openSink(step, run, step.isEndless ? "live" : undefined)));
  const total = inputs.flatMap(({ parts }) => parts).reduce((sum, { file }) => sum + (file?.size ?? 0), 0);
  const progress = showProgress(total, run.streams, outputPath(step, run) === "-");
  const checkMemory = memoryGuard();
  let isWanted = true;
  let feeds: { table: string; pass: number; chunks: AsyncGenerator<void, void> }[] = [];
  try {
    const write = (chunk: Uint8Array): void => (checkMemory(), sink.write(chunk));
    const processor = (kafka?.restoring(create) ?? create)(write, {
      ...run.faults.options,
      lendChunks: true,
    });
    const hasTime = processor.lateRows !== undefined;
    const reportLate = lateRowReporter(processor, step.isEndless, run.streams.stderr);
    const mayIdle = processor.tick !== undefined || (step.isEndless && inputs.length > 1);
    const withTurns = mayIdle ? idleTurns() : undefined;
    const chunksOf = async ({ file, chunks }: Part): Promise<Part["chunks"]> => {
      const threads = file && step.readsRanges ? threadsFor(file.size, run.settings.threads) : 1;
      if (!file || threads === 1) return withTurns?.(chunks) ?? chunks;
      return (await import("./threads/read-in-parallel.js")).readInParallel({
        ...file,
        code: step.code,
        threads,
        maxRecordSize: run.settings.maxRecordSize,
        processor,
        sink,
        onSkip: progress.advance,
      });
    };
    feeds = inputs.map(({ table, parts, pass, isRepeat }) => {
      if (isRepeat) processor.repeat(table);
      const own = step.inputs.length > 1 ? oneTableOf(processor, table) : processor;
      const usual = feed(own, parts, chunksOf, progress, run.faults);
      return { table, pass, chunks: kafka?.feed(table, own, usual) ?? usual };
    });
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

/**
 * The inputs in the order of their passes. One that several passes need is read again if it can be, and else the
 * processor holds it.
 */
function readingsOf(
  { inputs, passes }: Step,
  { settings }: Run,
): (StepInput & { pass: number; isRepeat: boolean })[] {
  if (!passes) return inputs.map((input) => ({ ...input, pass: 0, isRepeat: false }));
  return passes.flatMap((tables, pass) =>
    inputs.flatMap((input) => {
      const isRepeat = passes.slice(0, pass).flat().includes(input.table);
      const isRead =
        tables.includes(input.table) &&
        (!isRepeat || sizeOnDisk(input.origin, settings.inputs) !== undefined);
      return isRead ? { ...input, pass, isRepeat } : [];
    }),
  );
}

/** A thread takes some 50 ms to start, so by default each must have this much to read. */
const BYTES_WORTH_A_THREAD = 64 * 1024 * 1024;
const LEAST_BYTES_A_THREAD = 64 * 1024;

function threadsFor(size: number, asked: number | undefined): number {
  const useful = Math.floor(size / (asked === undefined ? BYTES_WORTH_A_THREAD : LEAST_BYTES_A_THREAD));
  return useful < 2 ? 1 : Math.min(useful, asked ?? availableParallelism());
}

/** Pushes a table's input, pausing after each chunk. */
async function* feed(
  processor: Feedable,
  parts: readonly Part[],
  chunksOf: (part: Part) => Promise<Part["chunks"]>,
  progress: Progress,
  faults: Faults,
): AsyncGenerator<void, void> {
  for (const part of parts) {
    const { name } = part;
    if (processor.done()) return;
    for await (const chunk of await chunksOf(part)) {
      faults.within(name, () => (chunk === NEXT_FILE ? processor.nextFile() : processor.push(chunk)));
      progress.advance(chunk.length);
      if (processor.done()) return;
      yield;
    }
    // Gives an interruption the chance to stop the run before a cut-off last line is taken for a row.
    yield;
    faults.within(name, () => processor.nextFile());
  }
}

async function partsOf({ table, origin, format }: StepInput, run: Run, signal: AbortSignal): Promise<Part[]> {
  if (origin.kind === "memory") return [{ name: table, chunks: storeAt(run, origin.store) }];
  if (origin.kind === "kafka") return [];
  if (origin.kind === "faker")
    return [{ name: table, chunks: (await import("./faker/rows.js")).fakeRows(origin.table, signal) }];
  if (origin.kind === "datagen")
    return [{ name: table, chunks: (await import("./datagen/rows.js")).madeUpRows(origin.table, signal) }];
  const path = origin.kind === "path" ? origin.path : run.settings.inputs[origin.index]!;
  const encoding = run.settings.encoding ?? format.encoding;
  if (path !== "-" && origin.isFollowed)
    return [(await import("./follow.js")).followedPart(path, signal, encoding)];
  if (path !== "-") return fileParts(path, format, signal, encoding);
  if (run.stdinIsUsed)
    failUsage("stdin can be read only once; save it to a file to use it in several queries");
  run.stdinIsUsed = true;
  return [streamPart("stdin", run.streams.stdin ?? failUsage("there is no stdin to read"), signal, encoding)];
}
