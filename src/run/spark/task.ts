import { createCipheriv, createHash } from "node:crypto";
import type { RowError } from "../../../templates/row-error.js";
import { Failure } from "../failure.js";
import { loadStep } from "../load.js";
import { jsonFrame, TAG, textOf, type Frame, type Job, type Position, type Report } from "./protocol.js";
import { noteRemarks } from "./remarks.js";
import { giveInBuckets, mergeAll, mergeAndReturn, type Give } from "./shuffled-state.js";
import { readParts, type Place } from "./task-input.js";

const BLOCK_SIZE = 256 * 1024;

/**
 * One task of a Spark job. A frame of `input` is only lent, and so is one given to `send`.
 *
 * Spark may run a task again while part of its first output is in use, so the frames depend on the input alone.
 */
export async function runTask(input: IterableIterator<Frame>, send: (frame: Frame) => void): Promise<void> {
  const first = input.next().value as Frame;
  const { code, now, seed, settings, takes, gives } = JSON.parse(textOf(first)) as Job;
  const given = { frames: { data: 0, remarks: 0 }, bytes: 0 };
  const emitter =
    (kind: "data" | "remarks"): Give =>
    (number, bytes) => {
      send({ tag: TAG[kind], number, bytes });
      given.frames[kind]++;
      if (kind === "data") given.bytes += bytes.length;
    };
  const give = emitter("data");
  const [rows, remarkBlocks] = [inBlocks(give), inBlocks(emitter("remarks"))];
  const place: Place = { part: 0, firstLine: 1 };
  const locate = (line: number | undefined): Position => ({
    part: place.part,
    line: line && line - place.firstLine + 1,
  });
  const remarks = noteRemarks(settings, locate, remarkBlocks.write);
  let isWriting = false;
  const processor = (await loadStep(code))((chunk) => isWriting && rows.write(chunk), {
    ...(takes === "files" && remarks.options),
    lendChunks: true,
    now: () => now,
    random: seededRandom(`${seed} ${first.number}`),
  });
  // This flushes the output's header, which is not for each task to write.
  processor.push(new Uint8Array(0));
  isWriting = gives.kind === "rows";

  let outcome: Partial<Report> = {};
  try {
    if (takes === "files") outcome = await readParts(input, processor, place, settings.encoding);
    else if (gives.kind === "merged") mergeAndReturn(input, processor.partial!, give);
    else {
      mergeAll(input, takes, processor.partial!);
      processor.end();
    }
  } catch (error) {
    if (!(error instanceof Failure || (error instanceof Error && error.name === "RowError"))) throw error;
    const { line, message } = error as RowError;
    outcome = { fault: { ...locate(line), message, isWorded: error instanceof Failure } };
  }
  remarks.end();
  for (const blocks of [rows, remarkBlocks]) blocks.flush();
  const records = gives.kind === "state" ? processor.partial!.take() : [];
  if (gives.kind === "state" && !outcome.flaw) giveInBuckets(records, gives.keys, gives.buckets, give);
  const report: Report = {
    lines: 0,
    ...outcome,
    ...given,
    records: gives.kind === "state" ? processor.partial!.count() : 0,
  };
  send(jsonFrame(TAG.report, 0, report));
}

function inBlocks(give: Give): { write(chunk: Uint8Array): void; flush(): void } {
  const block = new Uint8Array(BLOCK_SIZE);
  let [count, used] = [0, 0];
  function flush(): void {
    if (used > 0) give(count++, block.subarray(0, used));
    used = 0;
  }
  return {
    write(chunk) {
      for (let at = 0; at < chunk.length;) {
        const piece = chunk.subarray(at, at + BLOCK_SIZE - used);
        block.set(piece, used);
        at += piece.length;
        used += piece.length;
        if (used === BLOCK_SIZE) flush();
      }
    },
    flush,
  };
}

/** A cipher's key stream, since the UUIDs of all tasks must differ. */
function seededRandom(seed: string): () => number {
  const cipher = createCipheriv("aes-256-ctr", createHash("sha256").update(seed).digest(), Buffer.alloc(16));
  let stream = Buffer.alloc(0);
  let at = 0;
  return () => {
    if (at === stream.length) [stream, at] = [cipher.update(Buffer.alloc(6 * 4096)), 0];
    return stream.readUIntLE((at += 6) - 6, 6) / 2 ** 48;
  };
}
