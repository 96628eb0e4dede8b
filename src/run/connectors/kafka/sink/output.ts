import { closeSync, fstatSync, fsyncSync, openSync, statSync, truncateSync } from "node:fs";
import { resolve } from "node:path";
import { attempt } from "../../../failure.js";
import type { Sink } from "../../../output/sinks.js";
import { pathOf, type Step } from "../../../program.js";
import type { Run } from "../../../run-state.js";
import type { OpenSink } from "../../connector.js";
import type { FileMark, OutputMark } from "../checkpoint.js";
import { targetOf } from "../table.js";
import { kafkaSink } from "./sink.js";

/** The sinks of a run that saves its progress. */
export interface Outputs {
  open(step: Step): Promise<Sink>;
  /** Whether anything has been written since the last `mark`. */
  hasGrown(): boolean;
  /** Puts files on the disk, and gives what a checkpoint must know of each sink. */
  mark(): OutputMark[];
  /** Once this gives true, all that was written outlives the process. */
  settle(): Promise<boolean>;
}

type Output = Sink & { mark(): OutputMark };

/** Where the run `resumes` an earlier one, an --output is added to. A file first loses what came after its mark. */
export function createOutputs(
  run: Run,
  openSink: OpenSink,
  saved: readonly OutputMark[],
  resumes: boolean,
): Outputs {
  const outputs: Output[] = [];
  const cut = new Set<string>();
  let hasGrown = false;

  async function open(step: Step): Promise<Output> {
    const target = targetOf(step.destination);
    if (target) {
      const sink = await kafkaSink(target, run.streams, saved[outputs.length]?.upserts);
      return { ...sink, mark: () => ({ upserts: sink.saveUpserts() }) };
    }
    const destination = resolve(pathOf(step.destination, run.settings.outputs) ?? "-");
    if (!cut.has(destination))
      for (const { file } of saved) if (file?.destination === destination) cutBack(file);
    cut.add(destination);
    const sink = await openSink(step, run, resumes ? "resumed" : "live");
    const path = sink.path !== undefined && statSync(sink.path).isFile() ? resolve(sink.path) : undefined;
    return {
      ...sink,
      mark() {
        sink.flush?.();
        return { file: path === undefined ? undefined : { destination, path, length: syncedLength(path) } };
      },
    };
  }

  return {
    async open(step) {
      const output = await open(step);
      outputs.push(output);
      return { ...output, write: (chunk) => ((hasGrown = true), output.write(chunk)) };
    },
    hasGrown: () => hasGrown,
    mark: () => ((hasGrown = false), outputs.map((output) => output.mark())),
    settle: async () => (await Promise.all(outputs.map((output) => output.settle()))).every(Boolean),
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
