import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import type { Range, RangedFile } from "../input/input-file.js";
import type { AnyProcessor } from "../load.js";
import type { Sink } from "../output/sinks.js";
import type { Answer, WorkerSetup } from "./protocol.js";
import { schedule, type RangeReader } from "./schedule.js";
import { DIST_FOLDER } from "#build";

/** A range's output waits in memory for its turn, so ranges that give rows are small. */
const ROW_RANGE_SIZE = 2 * 1024 * 1024;

/**
 * Larger ranges give fewer groups to merge, and smaller ones keep the threads equally busy. `memory` is a thread's part
 * of the limit on state, in which the blocks of several ranges must fit.
 */
function rangeSize(share: number, memory: number): number {
  return Math.ceil(Math.min(share / 4, Math.max(ROW_RANGE_SIZE, Math.min(share / 48, memory / 32))));
}

/** A row group of Parquet can't be cut, and may have gigabytes. */
function isTooLongForRows({ start, end }: Range): boolean {
  return end - start > 16 * ROW_RANGE_SIZE;
}

interface ParallelRead extends Omit<WorkerSetup, "head"> {
  readonly ranged: RangedFile;
  readonly threads: number;
  /** The limit on the query's state. */
  readonly memory: number;
  readonly processor: AnyProcessor;
  readonly sink: Sink;
  /** Told the size of each range that a worker has read. */
  readonly onSkip: (bytes: number) => void;
}

/**
 * Gives the chunks of a file that the main thread must push itself, and meanwhile hands it what workers made of
 * the rest, all in input order.
 *
 * A worker only guesses that its range starts a record, which it doesn't if the cut fell in a quoted cell. So its
 * answer counts only if the main processor is between records when the range's turn comes, and no row failed.
 * Otherwise the main thread reads that range too. The result is always that of one thread.
 */
export async function* readInParallel({
  ranged,
  threads,
  memory,
  processor,
  sink,
  onSkip,
  ...setup
}: ParallelRead): AsyncGenerator<Uint8Array> {
  const { partial } = processor;
  const cut = ranged.cut(rangeSize(ranged.size / threads, partial ? memory / threads : 0));
  const ranges = partial || !cut.some(isTooLongForRows) ? cut : [];
  const head = ranged.head();
  const workers = Array.from({ length: Math.max(0, Math.min(threads, ranges.length) - 1) }, () =>
    startWorker({ ...setup, head }),
  );
  const answerAt = schedule(ranges, workers, partial?.isRounded ?? false);
  try {
    for (let turn = 0; turn < ranges.length; turn++) {
      // This lets the workers' answers in.
      await setImmediate();
      const asked = answerAt(turn);
      const answer = processor.line() === undefined ? undefined : await asked;
      if (!answer) {
        yield* ranged.read(ranges[turn]!, processor.room);
        continue;
      }
      for (const chunk of answer.output) sink.write(chunk);
      partial?.mergeBlock(answer.block);
      processor.skip(answer.lines);
      onSkip(ranges[turn]!.end - ranges[turn]!.start);
      // The state is checked between two pushes.
      if (partial) yield new Uint8Array(0);
    }
    yield* ranged.read({ start: ranges.at(-1)?.end ?? 0, end: Infinity });
  } finally {
    for (const worker of workers) worker.stop();
  }
}

function startWorker(workerData: WorkerSetup): RangeReader & { stop(): void } {
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  // The flags of this process, such as `--eval`, are not meant for the worker.
  const worker = new Worker(join(DIST_FOLDER, "worker.mjs"), { workerData, execArgv: [] });
  const waiting: ((answer: Answer) => void)[] = [];
  let isGone = false;
  worker.on("message", (answer: Answer) => waiting.shift()?.(answer));
  // A worker that dies leaves its ranges to the main thread.
  worker.on("error", () => {});
  worker.on("exit", () => {
    isGone = true;
    for (const resolve of waiting.splice(0)) resolve(null);
  });
  return {
    get pending() {
      return waiting.length;
    },
    read(range) {
      worker.postMessage(range);
      return isGone ? Promise.resolve(null) : new Promise((resolve) => waiting.push(resolve));
    },
    stop: () => void worker.terminate(),
  };
}
