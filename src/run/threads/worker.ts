import { on } from "node:events";
import { parentPort, workerData } from "node:worker_threads";
import type { Range } from "../input/input-file.js";
import { rangedFile } from "../input/ranges.js";
import { loadStep, type AnyProcessor } from "../load.js";
import type { Answer, WorkerSetup } from "./protocol.js";

const { code, file, parquet, prelude, head, maxRecordSize, skipsBadRows } = workerData as WorkerSetup;
const create = await loadStep(code);
const ranged = await rangedFile(file, parquet);
let output: Uint8Array[] = [];
let processor: AnyProcessor | undefined;

function startProcessor(): AnyProcessor | undefined {
  // Whatever must be counted or reported makes the main thread read the range.
  const giveUp = (): never => {
    throw new Error("The range is not clean");
  };
  const started = create((chunk) => output.push(chunk), {
    onNotice: giveUp,
    onError: skipsBadRows ? giveUp : undefined,
    maxRecordSize,
  });
  // This flushes the output's own header, which is the main thread's to write.
  started.push(prelude ?? new Uint8Array(0));
  return started.resume(head) ? started : undefined;
}

async function readRange(range: Range): Promise<Answer> {
  const current = processor ?? startProcessor();
  // It is used again only if it ends between records.
  processor = undefined;
  output = [];
  const first = current?.line();
  if (!current || first === undefined) return null;
  for await (const chunk of ranged.read(range, current.room)) current.push(chunk);
  const last = current.line();
  if (last === undefined) return null;
  const block = current.partial?.takeBlock();
  processor = current;
  return { lines: last - first, output, block };
}

for await (const [range] of on(parentPort!, "message")) {
  // The main thread reads the range again, and reports the failure with its true line.
  const answer = await readRange(range as Range).catch(() => null);
  parentPort!.postMessage(
    answer,
    answer?.output.map((chunk) => chunk.buffer as ArrayBuffer),
  );
}
