// Does in this process what src/run/spark/jvm does on a cluster, with the real tasks, so that tests need no Java.
import { readFileSync, statSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { vi } from "vitest";
import { filesAt } from "../../src/run/input/listing.js";
import * as driver from "../../src/run/spark/driver.js";
import { jsonFrame, TAG } from "../../src/run/spark/protocol.js";
import { runTask } from "../../src/run/spark/task/run-task.js";

const BLOCK_SIZE = 5000;

const frame = (tag, bytes = new Uint8Array(0)) => ({ tag, number: 0, bytes });

function* framesOfPart(part) {
  const { uri, size, start, end, rowGroups } = part;
  const file = readFileSync(new URL(uri));
  const lineStart = (from) => (from === 0 ? 0 : file.indexOf(0x0a, from - 1) + 1 || size);
  function* blocks(from, until) {
    for (let at = from; at < until; at += BLOCK_SIZE)
      yield frame(TAG.data, file.subarray(at, Math.min(until, at + BLOCK_SIZE)));
  }
  yield jsonFrame(TAG.part, 0, part);
  if (rowGroups) {
    const footer = file.subarray(-4).toString() === "PAR1" ? file.readInt32LE(size - 8) : 0;
    yield frame(TAG.head, file.subarray(-8 - footer));
    for (const piece of rowGroups.flatMap(({ pieces }) => pieces)) yield* blocks(piece.start, piece.end);
    if (end === size) yield frame(TAG.endOfFile);
    return;
  }
  if (start > 0 || end < size) yield frame(TAG.head, file.subarray(0, BLOCK_SIZE));
  const [from, until] = [lineStart(start), lineStart(end)];
  if (from >= end && start > 0) return;
  yield* blocks(from, until);
  if (until === size) yield frame(TAG.endOfFile);
}

export async function framesOfTask(job, task, input) {
  const frames = [];
  await runTask([jsonFrame(TAG.job, task, job), ...input].values(), (frame) =>
    frames.push({ ...frame, bytes: Buffer.from(frame.bytes) }),
  );
  return frames;
}

/** `jobs` gets each job's description, with the kinds of its inputs, each task's frames, and the reports of those that ran. */
/** Has `--engine spark` use the stand-in until mocks are restored. Gives the list in which it notes its jobs. */
export function useStandIn(splitSize = 30_000, broadcastSize = 10_000_000) {
  const jobs = [];
  vi.spyOn(driver, "startDriver").mockImplementation(async () =>
    standInDriver(splitSize, jobs, broadcastSize),
  );
  return jobs;
}

function standInDriver(splitSize, jobs, broadcastSize) {
  let outputs = [];

  function framesFrom(sources, wanted) {
    return sources.flatMap(({ job, task }, tag) =>
      outputs[job][task].filter((each) => each.tag === wanted).map((each) => ({ ...each, tag })),
    );
  }

  function shuffle({ sources, tag, width, bounds, tasks }) {
    const inputs = Array.from({ length: tasks }, () => []);
    for (const each of framesFrom(sources, tag)) {
      const rangeAt = (at) => bounds.filter((bound) => bound <= each.bytes.readDoubleBE(at)).length;
      if (bounds) for (let task = rangeAt(0); task <= rangeAt(8); task++) inputs[task].push(each);
      else inputs[Math.floor(((sources[each.tag].offset ?? 0) + each.number) / width) % tasks].push(each);
    }
    return inputs;
  }

  function deal(input, tasks) {
    if (input.kind === "files")
      return input.splits.map((parts) => parts.flatMap((part) => [...framesOfPart(part)]));
    if (input.kind === "frames")
      return [input.frames.map(({ tag, bytes }) => frame(tag, Buffer.from(bytes, "base64")))];
    if (input.kind === "broadcast") return Array(tasks).fill(framesFrom(input.sources, TAG.data));
    // A shuffle keeps no order.
    return shuffle(input).map((frames) => frames.reverse());
  }

  async function* run({ job, tasks, inputs: given }) {
    const dealt = given.map((input) => deal(input, tasks));
    const inputs = Array.from({ length: tasks }, (_, task) =>
      dealt.flatMap((frames) => [...frames[task], frame(TAG.endOfInput)]),
    );
    const [held, reports] = [[], []];
    outputs.push(held);
    jobs.push({ ...job, inputKinds: given.map(({ kind }) => kind), inputs, reports });
    // Tasks end out of order.
    for (const task of [...inputs.keys()].sort((a, b) => (a ^ 1) - (b ^ 1))) {
      held[task] = await framesOfTask(job, task, inputs[task]);
      const report = held[task].pop();
      reports.push(JSON.parse(report.bytes));
      yield { ...report, number: task };
    }
  }

  return {
    async *ask(command) {
      const { name } = command;
      if (name === "sizes") yield* [splitSize, broadcastSize].map((size) => jsonFrame(TAG.data, 0, size));
      else if (name === "run") yield* run(command);
      else if (name === "list")
        for (const path of filesAt(fileURLToPath(command.url)))
          yield frame(
            TAG.data,
            Buffer.from(`${statSync(path).size} ${statSync(path).mtime.getTime()} ${pathToFileURL(path)}`),
          );
      else if (name === "fetch")
        for (const { tag, bytes } of shuffle(command).flat()) yield { number: tag, bytes };
      else if (name === "forget") outputs = [];
      else throw new Error(`The stand-in can't ${name}`);
    },
    async close() {},
  };
}
