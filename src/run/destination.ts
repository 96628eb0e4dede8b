import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { extname, join, resolve } from "node:path";
import { Failure, failUsage } from "./failure.js";
import type { Program, Step } from "./program.js";
import type { Run, Settings } from "./run-state.js";
import { storeAt } from "./run-state.js";
import { fileSink, memorySink, streamSink, withoutHeader, type Sink } from "./sinks.js";
import { filesAt, readChunks } from "./sources.js";

/** An --output replaces its file, so it must not be one that the script reads. */
export function refuseOverwritingInput({ steps }: Program, { inputs, outputs }: Settings): void {
  const identity = (path: string): string | undefined => {
    const stats = path !== "-" && existsSync(path) ? statSync(path) : undefined;
    return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  };
  const existing = outputs.filter((path) => identity(path) !== undefined);
  if (existing.length === 0) return;
  const declared = steps.flatMap((step) =>
    step.inputs.flatMap(({ origin }) => (origin.kind === "path" ? [origin.path] : [])),
  );
  const read = new Set(
    [...inputs, ...declared]
      .filter((path) => existsSync(path))
      .flatMap(filesAt)
      .map(identity),
  );
  const clash = existing.find((path) => read.has(identity(path)));
  if (clash !== undefined) failUsage(`${clash} is both an input and an output; write to another file`);
}

/** Where a step that writes to an --output or to stdout does so. `-` is stdout. */
export function outputPath({ destination }: Step, { settings }: Run): string | undefined {
  return destination.kind === "flag"
    ? settings.outputs[destination.index]
    : destination.kind === "stdout"
      ? "-"
      : undefined;
}

export async function openSink(step: Step, run: Run): Promise<Sink> {
  const sink = openDestination(step, run);
  return step.tableColumns ? (await import("./table-sink.js")).tableSink(sink, step.tableColumns) : sink;
}

function openDestination(step: Step, run: Run): Sink {
  const { destination, overwrite, header, tableColumns } = step;
  if (destination.kind === "memory") return memorySink(storeAt(run, destination.store), overwrite);
  if (destination.kind === "path")
    return (isFolder(destination.path) ? tableFolderSink : tableFileSink)(destination.path, step);

  // The first statement replaces an --output, and later ones add to it.
  const path = outputPath(step, run)!;
  const key = path === "-" ? path : resolve(path);
  const appends = run.written.has(key) && (!overwrite || path === "-");
  const sink = path === "-" ? streamSink(run.streams.stdout) : fileSink(path, appends);
  if (appends && tableColumns) sink.write(Buffer.from("\n"));
  const repeats = appends && run.written.get(key) === header;
  run.written.set(key, header);
  return withoutHeader(sink, repeats ? header : "");
}

/** Whether the 'path' of a filesystem table means a folder of parts, as it always does in Flink. */
function isFolder(path: string): boolean {
  return existsSync(path) ? statSync(path).isDirectory() : extname(path) === "";
}

function tableFileSink(path: string, { overwrite, header }: Step): Sink {
  const size = overwrite || !existsSync(path) ? 0 : statSync(path).size;
  if (size === 0) return fileSink(path, false);

  const [head] = readChunks(path);
  const namesIn = (text: string): string[] =>
    text
      .split("\n")[0]!
      .toLowerCase()
      .match(/[\p{L}\p{N}_$]+/gu) ?? [];
  const [ours, theirs] = [namesIn(header), namesIn(Buffer.from(head!).toString())];
  if (ours.join() !== theirs.join() && ours.some((name) => theirs.includes(name))) {
    throw new Failure(
      `error[file]: can't add rows to ${path}: its header is not ${header.trimEnd()}; declare the columns as the file has them`,
      1,
    );
  }
  const [tail] = readChunks(path, { start: size - 1, end: size });
  const sink = fileSink(path, true);
  if (tail![0] !== 0x0a) sink.write(Buffer.from("\n"));
  return withoutHeader(sink, header);
}

/** Adds a part to a folder. Overwriting removes the earlier parts, and is refused if that would leave other data. */
function tableFolderSink(folder: string, { overwrite, extension }: Step): Sink {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => !/^[._]/.test(name)) : [];
  const parts = names.filter((name) => /^part-\d{5}\.\w+$/.test(name));
  const other = names.find((name) => !parts.includes(name));
  if (overwrite && other !== undefined)
    throw new Failure(
      `error[file]: can't overwrite ${folder}: rowkiln did not write ${other}; remove it first`,
      1,
    );
  const next = Math.max(-1, ...parts.map((name) => parseInt(name.slice(5)))) + 1;
  const sink = fileSink(join(folder, `part-${`${next}`.padStart(5, "0")}${extension}`), false);
  return {
    ...sink,
    commit() {
      sink.commit();
      if (overwrite) for (const name of parts) rmSync(join(folder, name));
    },
  };
}
