import { existsSync, statSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import type { ByteOptions, ByteProcessor, TableByteProcessor } from "../../templates/bytes/byte-processor.js";
import { failUsage, Failure } from "./failure.js";
import type { Origin, Program, Step } from "./program.js";
import { fileSink, folderSink, isFolder, memorySink, streamSink, withoutHeader, type Sink } from "./sinks.js";
import { filePart, filesAt, streamChunks, type Part } from "./sources.js";
import type { Streams } from "./streams.js";

/** The paths of the --input and --output flags, in order. `-` is stdin or stdout. */
export interface Paths {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
}

interface Run {
  readonly paths: Paths;
  readonly streams: Streams;
  readonly stores: Map<number, Uint8Array[]>;
  /** The header last written to each --output, or to stdout under `-`. */
  readonly written: Map<string, string>;
  stdinIsUsed: boolean;
}

interface Module {
  createByteProcessor(
    write: (chunk: Uint8Array) => void,
    options: ByteOptions,
  ): ByteProcessor & TableByteProcessor<string>;
}

/** Runs the statements in order. It stops early, without an error, if the reader of stdout goes away. */
export async function execute({ steps }: Program, paths: Paths, streams: Streams): Promise<void> {
  refuseOverwritingInput(paths);
  const run: Run = { paths, streams, stores: new Map(), written: new Map(), stdinIsUsed: false };
  for (const step of steps) if (!(await executeStep(step, run))) return;
}

function refuseOverwritingInput({ inputs, outputs }: Paths): void {
  const identity = (path: string): string | undefined => {
    const stats = path !== "-" && existsSync(path) ? statSync(path) : undefined;
    return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  };
  const read = new Set(inputs.map(identity));
  const clash = outputs.find((path) => identity(path) !== undefined && read.has(identity(path)));
  if (clash !== undefined) failUsage(`${clash} is both an input and an output; write to another file`);
}

async function executeStep(step: Step, run: Run): Promise<boolean> {
  const module = (await import(
    `data:text/javascript;base64,${Buffer.from(step.code).toString("base64")}`
  )) as Module;
  const inputs = await Promise.all(
    step.inputs.map(async ({ table, origin }) => ({ table, parts: await partsOf(origin, table, run) })),
  );
  const sink = await openSink(step, run);
  const { signal } = run.streams;
  let isWanted = true;
  try {
    const processor = module.createByteProcessor((chunk) => sink.write(chunk), { lendChunks: true });
    const feeds = inputs.map(({ table, parts }) =>
      feed(inputs.length > 1 ? oneTableOf(processor, table) : processor, parts),
    );
    // Tables take turns, so that an endless one starves no other.
    for (let turn = 0; feeds.length > 0 && isWanted && !signal?.aborted; turn++) {
      const at = step.isEndless ? turn % feeds.length : 0;
      if ((await feeds[at]!.next()).done) feeds.splice(at, 1);
      isWanted = await sink.settle();
      // Files are read synchronously, so signals need a turn of the event loop now and then.
      if (turn % 64 === 63) await setImmediate();
    }
    await Promise.all(feeds.map((open) => open.return()));
    if (signal?.aborted && !step.isEndless) throw new Failure("interrupted", 130);
    if (isWanted && !signal?.aborted) locating(undefined, () => processor.end());
  } catch (error) {
    sink.abandon();
    throw error;
  }
  sink.commit();
  return (await sink.settle()) && !signal?.aborted;
}

type Feedable = Pick<ByteProcessor, "push" | "nextFile" | "done">;

function oneTableOf(processor: TableByteProcessor<string>, table: string): Feedable {
  return {
    push: (chunk) => processor.push(table, chunk),
    nextFile: () => processor.nextFile(table),
    done: () => processor.done(table),
  };
}

/** Pushes a table's input, pausing after each chunk. */
async function* feed(processor: Feedable, parts: readonly Part[]): AsyncGenerator<void, void> {
  for (const { name, chunks } of parts) {
    if (processor.done()) return;
    for await (const chunk of chunks) {
      locating(name, () => processor.push(chunk));
      if (processor.done()) return;
      yield;
    }
    // Gives an interruption the chance to stop the run before a cut-off last line is taken for a row.
    yield;
    locating(name, () => processor.nextFile());
  }
}

/** Puts the file and line on the error of a failed row. */
function locating(file: string | undefined, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof Error) || error.name !== "RowError") throw error;
    const { line } = error as Error & { line: number | undefined };
    throw new Failure(
      `${file !== undefined && line !== undefined ? `${file}:${line} ` : ""}error[bad-row]: ${error.message}`,
      1,
    );
  }
}

function storeAt({ stores }: Run, index: number): Uint8Array[] {
  if (!stores.has(index)) stores.set(index, []);
  return stores.get(index)!;
}

async function partsOf(origin: Origin, table: string, run: Run): Promise<Part[]> {
  const { signal } = run.streams;
  if (origin.kind === "memory") return [{ name: table, chunks: storeAt(run, origin.store) }];
  if (origin.kind === "faker")
    return [{ name: table, chunks: (await import("./faker/rows.js")).fakeRows(origin.table, signal) }];
  const path = origin.kind === "path" ? origin.path : run.paths.inputs[origin.index]!;
  if (path !== "-") return filesAt(path).map((file) => filePart(file, signal));
  if (run.stdinIsUsed)
    failUsage("stdin can be read only once; save it to a file to use it in several queries");
  run.stdinIsUsed = true;
  return [
    {
      name: "stdin",
      chunks: streamChunks(run.streams.stdin ?? failUsage("there is no stdin to read"), signal),
    },
  ];
}

async function openSink(step: Step, run: Run): Promise<Sink> {
  const sink = openDestination(step, run);
  return step.tableColumns ? (await import("./table-sink.js")).tableSink(sink, step.tableColumns) : sink;
}

function openDestination({ destination, overwrite, header, extension, tableColumns }: Step, run: Run): Sink {
  if (destination.kind === "memory") return memorySink(storeAt(run, destination.store), overwrite);
  if (destination.kind === "path") {
    const { path } = destination;
    if (isFolder(path)) return folderSink(path, extension, overwrite);
    const appends = !overwrite && existsSync(path) && statSync(path).size > 0;
    return withoutHeader(fileSink(path, appends), appends ? header : "");
  }
  // The first statement replaces an --output, and later ones add to it.
  const path = destination.kind === "flag" ? run.paths.outputs[destination.index]! : "-";
  const appends = run.written.has(path) && (!overwrite || path === "-");
  const sink = path === "-" ? streamSink(run.streams.stdout) : fileSink(path, appends);
  if (appends && tableColumns) sink.write(Buffer.from("\n"));
  const repeats = appends && run.written.get(path) === header;
  run.written.set(path, header);
  return withoutHeader(sink, repeats ? header : "");
}
