// Does in this process what src/run/spark/jvm does on a cluster, with the real tasks, so that tests need no Java.
import { readFileSync } from "node:fs";
import { jsonFrame, TAG } from "../../src/run/spark/protocol.js";
import { runTask } from "../../src/run/spark/task.js";

const BLOCK_SIZE = 5000;

function* framesOfPart({ name, uri, size, start, end }) {
  const file = readFileSync(new URL(uri));
  const frame = (tag, bytes = new Uint8Array(0)) => ({ tag, number: 0, bytes });
  const lineStart = (from) => (from === 0 ? 0 : file.indexOf(0x0a, from - 1) + 1 || size);
  if (start === 0 && end === size) yield frame(TAG.wholeFile, Buffer.from(name));
  else yield frame(start === 0 ? TAG.firstRange : TAG.laterRange, file.subarray(0, BLOCK_SIZE));
  const [from, until] = [lineStart(start), lineStart(end)];
  if (from >= end && start > 0) return;
  for (let at = from; at < until; at += BLOCK_SIZE)
    yield frame(TAG.data, file.subarray(at, Math.min(until, at + BLOCK_SIZE)));
  if (until === size) yield frame(TAG.endOfFile);
}

export async function framesOfTask(job, task, input) {
  const frames = [];
  await runTask([jsonFrame(TAG.job, task, job), ...input].values(), (frame) =>
    frames.push({ ...frame, bytes: Buffer.from(frame.bytes) }),
  );
  return frames;
}

/** `jobs` gets each job's description, with the reports of the tasks that ran. */
export function standInDriver(splitSize, jobs) {
  let outputs = [];

  function shuffle({ sources, width, tasks, tag: wanted = TAG.data }) {
    const inputs = Array.from({ length: tasks }, () => []);
    sources.forEach(({ job, task, offset = 0 }, tag) => {
      for (const frame of outputs[job][task].filter((each) => each.tag === wanted))
        inputs[Math.floor((offset + frame.number) / width) % tasks].push({ ...frame, tag });
    });
    return inputs;
  }

  async function* run(job, inputs) {
    const [held, reports] = [[], []];
    outputs.push(held);
    jobs.push({ ...job, inputs, reports });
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
      const { name, job } = command;
      if (name === "splitSize") yield jsonFrame(TAG.data, 0, splitSize);
      else if (name === "read")
        yield* run(
          job,
          command.splits.map((parts) => parts.flatMap((part) => [...framesOfPart(part)])),
        );
      // A shuffle keeps no order.
      else if (name === "merge")
        yield* run(
          job,
          shuffle(command).map((frames) => frames.reverse()),
        );
      else if (name === "fetch")
        for (const { tag, bytes } of shuffle(command).flat()) yield { number: tag, bytes };
      else if (name === "forget") outputs = [];
      else throw new Error(`The stand-in can't ${name}`);
    },
    async close() {},
  };
}
