import { existsSync, statSync } from "node:fs";
import { extname, resolve } from "node:path";
import { tableFileSink } from "../connectors/filesystem/table-file.js";
import { tableFolderSink } from "../connectors/filesystem/table-folder.js";
import type { Step } from "../program.js";
import { storeAt, type Run } from "../run-state.js";
import { fileSink } from "./file-sink.js";
import { memorySink, streamSink, withoutHeader, type Sink } from "./sinks.js";

/** Where a step that writes to an --output or to stdout does so. `-` is stdout. */
export function outputPath({ destination }: Step, { settings }: Pick<Run, "settings">): string | undefined {
  return destination.kind === "flag"
    ? settings.outputs[destination.index]
    : destination.kind === "stdout"
      ? "-"
      : undefined;
}

/** A file is written as the rows come. If the run is `resumed`, it also keeps the rows that it has. */
export type Liveness = "live" | "resumed";

export async function openSink(step: Step, run: Run, liveness?: Liveness): Promise<Sink> {
  const sink = await openDestination(
    liveness === "resumed" ? { ...step, overwrite: false } : step,
    run,
    liveness,
  );
  if (step.isRedrawn && outputPath(step, run) === "-")
    return (await import("./live-table.js")).liveTableSink(sink, step.columns, run.streams.stdout);
  return step.tableColumns ? (await import("./table-sink.js")).tableSink(sink, step.tableColumns) : sink;
}

async function openDestination(step: Step, run: Run, liveness: Liveness | undefined): Promise<Sink> {
  const { destination, overwrite, header, tableColumns } = step;
  if (destination.kind === "nowhere") return { write() {}, settle: () => true, commit() {}, abandon() {} };
  if (destination.kind === "memory") return memorySink(storeAt(run, destination.store), overwrite);
  if (destination.kind === "path")
    return (isFolder(destination.path) ? tableFolderSink : tableFileSink)(destination.path, step, !!liveness);
  if (destination.kind === "kafka")
    return (await import("../connectors/kafka/sink.js")).kafkaSink(destination.table, run.streams);

  // The first statement replaces an --output, and later ones add to it.
  const path = outputPath(step, run)!;
  const key = path === "-" ? path : resolve(path);
  const appends = run.written.has(key) && (!overwrite || path === "-");
  if (liveness && path !== "-") {
    closeDrafts(run, "commit");
    run.written.set(key, header);
    return tableFileSink(path, { ...step, overwrite: !appends && liveness === "live" }, true);
  }
  const sink = path === "-" ? streamSink(run.streams.stdout) : draftSink(path, appends, run);
  const repeats = appends && run.written.get(key) === header;
  run.written.set(key, header);
  return appends && tableColumns ? afterBlankLine(sink) : withoutHeader(sink, repeats ? header : "");
}

/** The line waits for the first rows, since a statement set opens all its sinks before any is written. */
function afterBlankLine(sink: Sink): Sink {
  let hasStarted = false;
  return {
    ...sink,
    write(chunk) {
      if (!hasStarted) sink.write(Buffer.from("\n"));
      hasStarted = true;
      sink.write(chunk);
    },
  };
}

/** One statement's share in an --output. */
function draftSink(path: string, appends: boolean, { drafts }: Run): Sink {
  const key = resolve(path);
  const earlier = drafts.get(key);
  if (!appends) earlier?.abandon();
  const sink = (appends && earlier) || fileSink(path, appends);
  drafts.set(key, sink);
  return { ...sink, commit() {}, abandon() {} };
}

export function closeDrafts({ drafts }: Run, how: "commit" | "abandon"): void {
  for (const [key, sink] of drafts) {
    drafts.delete(key);
    sink[how]();
  }
}

/** Whether the 'path' of a filesystem table means a folder of parts, as it always does in Flink. */
function isFolder(path: string): boolean {
  return existsSync(path) ? statSync(path).isDirectory() : extname(path) === "";
}
