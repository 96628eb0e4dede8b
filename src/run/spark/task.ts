import { createCipheriv, createHash } from "node:crypto";
import { loadStep, type AnyProcessor } from "../load.js";
import { jsonFrame, TAG, textOf, type Fault, type Frame, type Job, type Report } from "./protocol.js";
import { giveInBuckets, mergeAll, mergeAndReturn, type Give } from "./shuffled-state.js";

const BLOCK_SIZE = 256 * 1024;

/**
 * One task of a Spark job. A frame of `input` is only lent, and so is one given to `send`.
 *
 * Spark may run a task again while part of its first output is in use, so the frames depend on the input alone.
 */
export async function runTask(input: IterableIterator<Frame>, send: (frame: Frame) => void): Promise<void> {
  const first = input.next().value as Frame;
  const { code, now, seed, takes, gives } = JSON.parse(textOf(first)) as Job;
  const given = { frames: 0, bytes: 0 };
  const give: Give = (number, bytes) => {
    send({ tag: TAG.data, number, bytes });
    given.frames++;
    given.bytes += bytes.length;
  };
  const blocks = inBlocks(give);
  let isWriting = false;
  const processor = (await loadStep(code))((chunk) => isWriting && blocks.write(chunk), {
    lendChunks: true,
    now: () => now,
    random: seededRandom(`${seed} ${first.number}`),
  });
  // This flushes the output's header, which is not for each task to write.
  processor.push(new Uint8Array(0));
  isWriting = gives.kind === "rows";

  const place = { part: 0, firstLine: 1 };
  let outcome: Pick<Report, "flaw" | "fault"> & { lines?: number } = {};
  try {
    if (takes === "files") outcome = readParts(input, processor, place);
    else if (gives.kind === "merged") mergeAndReturn(input, processor.partial!, give);
    else {
      mergeAll(input, takes, processor.partial!);
      processor.end();
    }
  } catch (error) {
    if (!(error instanceof Error) || error.name !== "RowError") throw error;
    const { line, message } = error as Error & Pick<Fault, "line">;
    outcome = { fault: { part: place.part, line: line && line - place.firstLine + 1, message } };
  }
  blocks.flush();
  const records = gives.kind === "state" ? processor.partial!.take() : [];
  if (gives.kind === "state" && !outcome.flaw) giveInBuckets(records, gives.keys, gives.buckets, give);
  const report: Report = { lines: 0, ...outcome, ...given, records: records.length };
  send(jsonFrame(TAG.report, 0, report));
}

/** Reads whole files, or one range. */
function readParts(
  input: Iterable<Frame>,
  processor: AnyProcessor,
  place: { part: number; firstLine: number },
): Pick<Report, "flaw" | "lines"> {
  let isInFile = true;
  for (const { tag, bytes } of input) {
    if (tag === TAG.laterRange) {
      if (!processor.resume(bytes)) return { flaw: "indivisible", lines: 0 };
      place.firstLine = processor.line()!;
    }
    if (tag === TAG.data) processor.push(bytes);
    isInFile = tag !== TAG.endOfFile;
    if (!isInFile) {
      processor.nextFile();
      place.part++;
    }
    if (processor.done()) return { lines: 0 };
  }
  const line = isInFile ? processor.line() : place.firstLine;
  return line === undefined ? { flaw: "ends-inside", lines: 0 } : { lines: line - place.firstLine };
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
