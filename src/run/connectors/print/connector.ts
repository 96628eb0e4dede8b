import { resolve } from "node:path";
import { failUsage } from "../../failure.js";
import { encoderFor } from "../../output/encoder.js";
import { fileSink, type FileSink } from "../../output/file-sink.js";
import { stdoutSink, withoutHeader, type Sink } from "../../output/sinks.js";
import { outputPath, type Step } from "../../program.js";
import type { Run } from "../../run-state.js";
import type { Connector, Liveness } from "../connector.js";
import { tableFileSink } from "../filesystem/table-file.js";
import { tableSink } from "./table-sink.js";

/** Takes the rows that leave a script, for stdout or an --output. */
export const print: Connector = {
  async openSink(step, run, liveness) {
    const path = outputPath(step, run.settings)!;
    const sink = await openOutput(path, step, run, liveness);
    if (step.isRedrawn && path === "-")
      return (await import("./live-table.js")).liveTableSink(sink, step.columns, run.streams.stdout);
    return step.tableColumns ? tableSink(sink, step.tableColumns) : sink;
  },
};

async function openOutput(path: string, step: Step, run: Run, liveness: Liveness | undefined): Promise<Sink> {
  const { overwrite, header, tableColumns } = step;
  // The first statement replaces an --output, and later ones add to it.
  const key = path === "-" ? path : resolve(path);
  const appends = run.written.has(key) && (!overwrite || path === "-");
  if (appends && step.parquet) failUsage(`${path} is Parquet, and can take the rows of only one statement`);
  if (liveness && path !== "-") {
    closeDrafts(run, "commit");
    run.written.set(key, header);
    return tableFileSink(path, { ...step, overwrite: !appends && liveness === "live" }, true);
  }
  const sink = path === "-" ? stdoutSink(run.streams) : draftSink(path, appends, run, await encoderFor(step));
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
function draftSink(path: string, appends: boolean, { drafts }: Run, encode: (file: FileSink) => Sink): Sink {
  const key = resolve(path);
  const earlier = drafts.get(key);
  if (!appends) earlier?.abandon();
  const sink = (appends && earlier) || encode(fileSink(path, appends));
  drafts.set(key, sink);
  return { ...sink, commit() {}, abandon() {} };
}

export function closeDrafts({ drafts }: Run, how: "commit" | "abandon"): void {
  for (const [key, sink] of drafts) {
    drafts.delete(key);
    sink[how]();
  }
}
