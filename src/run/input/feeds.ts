import { availableParallelism } from "node:os";
import type { Pushes } from "../connectors/connector.js";
import type { Faults } from "../faults.js";
import { oneTableOf, type AnyProcessor, type Feedable } from "../load.js";
import { stateLimit } from "../memory-guard.js";
import type { Sink } from "../output/sinks.js";
import type { ParquetReading } from "../parquet/reading.js";
import type { Step } from "../program.js";
import type { Progress } from "../progress.js";
import type { Run } from "../run-state.js";
import { readInParallel } from "../threads/read-in-parallel.js";
import type { Chunks } from "./file-kinds.js";
import { idleTurns } from "./idle-turns.js";
import { WHOLE_FILE, type OpenFile } from "./input-file.js";
import type { Input } from "./inputs.js";
import { rangedFile } from "./ranges.js";
import { NEXT_FILE, type Part } from "./sources.js";

/** An input on its way into the processor. */
export interface Feed {
  readonly table: string;
  readonly pass: number;
  readonly processor: Feedable;
  readonly chunks: Pushes;
}

export interface Fed {
  readonly step: Step;
  readonly run: Run;
  readonly processor: AnyProcessor;
  readonly sink: Sink;
  readonly progress: Progress;
}

export function feedsOf(inputs: readonly Input[], { step, run, processor, sink, progress }: Fed): Feed[] {
  const mayIdle = processor.tick !== undefined || (step.isEndless && inputs.length > 1);
  const withTurns = mayIdle ? idleTurns() : undefined;
  async function* readPlain(
    file: OpenFile,
    parquet: ParquetReading | undefined,
    prelude: Part["prelude"],
  ): AsyncGenerator<Uint8Array> {
    const ranged = await rangedFile(file, parquet);
    const memory = processor.partial ? stateLimit(run.settings.memory) : Infinity;
    const threads = step.readsRanges ? threadsFor(ranged.size, run.settings.threads, memory) : 1;
    if (threads === 1) return yield* ranged.read(WHOLE_FILE, processor.room);
    yield* readInParallel({
      file,
      parquet,
      ranged,
      prelude,
      code: step.code,
      threads,
      memory,
      maxRecordSize: run.settings.maxRecordSize,
      skipsBadRows: run.settings.skipsBadRows,
      processor,
      sink,
      onSkip: progress.advance,
    });
  }
  const chunksOf = ({ read, chunks, prelude }: Part): Chunks =>
    read?.((file, parquet) => readPlain(file, parquet, prelude)) ?? withTurns?.(chunks) ?? chunks;
  return inputs.map(({ table, parts, pass, isRepeat }) => {
    if (isRepeat) processor.repeat(table);
    const own = step.inputs.length > 1 ? oneTableOf(processor, table) : processor;
    return { table, pass, processor: own, chunks: feed(own, parts, chunksOf, progress, run.faults) };
  });
}

/** A thread takes some 50 ms to start, so by default each must have this much to read. */
const BYTES_WORTH_A_THREAD = 64 * 1024 * 1024;
const LEAST_BYTES_A_THREAD = 64 * 1024;
/** Each has a heap of its own, so by default a low limit on state has fewer. */
const MEMORY_A_THREAD = 128 * 1024 * 1024;

function threadsFor(size: number, asked: number | undefined, memory: number): number {
  const useful = Math.floor(size / (asked === undefined ? BYTES_WORTH_A_THREAD : LEAST_BYTES_A_THREAD));
  return useful < 2
    ? 1
    : Math.min(useful, asked ?? Math.min(availableParallelism(), 1 + Math.floor(memory / MEMORY_A_THREAD)));
}

/** Pushes a table's input, pausing after each chunk. */
async function* feed(
  processor: Feedable,
  parts: readonly Part[],
  chunksOf: (part: Part) => Chunks,
  progress: Progress,
  faults: Faults,
): Pushes {
  for (const part of parts) {
    const { name, prelude } = part;
    const begin = (): void => prelude && faults.within(name, () => processor.push(prelude));
    if (processor.done()) return;
    begin();
    for await (const chunk of chunksOf(part)) {
      faults.within(name, () => (chunk === NEXT_FILE ? processor.nextFile() : processor.push(chunk)));
      if (chunk === NEXT_FILE) begin();
      progress.advance(chunk.length);
      if (processor.done()) return;
      yield;
    }
    // Gives an interruption the chance to stop the run before a cut-off last line is taken for a row.
    yield;
    faults.within(name, () => processor.nextFile());
  }
}
