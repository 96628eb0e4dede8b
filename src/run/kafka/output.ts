import { closeSync, fstatSync, fsyncSync, openSync, statSync, truncateSync } from "node:fs";
import { resolve } from "node:path";
import { openSink, outputPath } from "../destination.js";
import { attempt } from "../failure.js";
import type { Step } from "../program.js";
import type { Run } from "../run-state.js";
import type { Sink } from "../sinks.js";
import type { Checkpoint, FileMark } from "./checkpoint.js";
import { kafkaSink } from "./sink.js";

/** The output of a run that saves its progress. What `settle` has seen outlives the process. */
export interface Output extends Sink {
  /** Makes a file outlive the machine too, and gives what a checkpoint must know of the output. */
  mark(): Pick<Checkpoint, "file" | "upserts">;
}

/** Where the run `resumes` an earlier one, an --output is added to. Its file first loses what came after `saved`. */
export async function openOutput(
  step: Step,
  run: Run,
  saved: Checkpoint | undefined,
  resumes: boolean,
): Promise<Output> {
  const { destination: place } = step;
  if (place.kind === "kafka") {
    const sink = await kafkaSink(place.table, run.streams, saved?.upserts);
    return { ...sink, mark: () => ({ upserts: sink.saveUpserts() }) };
  }
  const destination = resolve(place.kind === "path" ? place.path : (outputPath(step, run) ?? "-"));
  if (saved?.file?.destination === destination) cutBack(saved.file);
  const sink = await openSink(step, run, resumes ? "resumed" : "live");
  // A processor that is restored writes no header, and the sink expects one.
  if (saved?.state !== undefined) sink.write(Buffer.from(step.header));
  const path = sink.path !== undefined && statSync(sink.path).isFile() ? resolve(sink.path) : undefined;
  return {
    ...sink,
    mark() {
      sink.flush?.();
      return { file: path === undefined ? undefined : { destination, path, length: syncedLength(path) } };
    },
  };
}

function cutBack({ path, length }: FileMark): void {
  attempt(`write ${path}`, () => {
    if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > length) truncateSync(path, length);
  });
}

function syncedLength(path: string): number {
  return attempt(`write ${path}`, () => {
    const file = openSync(path, "a");
    try {
      fsyncSync(file);
      return fstatSync(file).size;
    } finally {
      closeSync(file);
    }
  });
}
