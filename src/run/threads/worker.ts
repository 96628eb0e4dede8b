import { parentPort, workerData } from "node:worker_threads";
import { readChunks } from "../input/input-file.js";
import { loadStep, type AnyProcessor } from "../load.js";
import type { Answer, Range, WorkerSetup } from "./protocol.js";

const { code, file, prelude, head, maxRecordSize, skipsBadRows } = workerData as WorkerSetup;
const create = await loadStep(code);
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

function readRange(range: Range): Answer {
  const current = processor ?? startProcessor();
  // It is used again only if it ends between records.
  processor = undefined;
  output = [];
  const first = current?.line();
  if (!current || first === undefined) return null;
  for (const chunk of readChunks(file, range, current.room)) current.push(chunk);
  const last = current.line();
  if (last === undefined) return null;
  const block = current.partial?.takeBlock();
  processor = current;
  return { lines: last - first, output, block };
}

parentPort!.on("message", (range: Range) => {
  let answer: Answer = null;
  try {
    answer = readRange(range);
  } catch {
    // The main thread reads the range again, and reports the failure with its true line.
  }
  parentPort!.postMessage(
    answer,
    answer?.output.map((chunk) => chunk.buffer as ArrayBuffer),
  );
});
