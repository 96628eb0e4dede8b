import { decodeChunks } from "../input/decode.js";
import { isPlainText } from "../input/file-kinds.js";
import type { AnyProcessor } from "../load.js";
import { TAG, textOf, type Frame, type Report } from "./protocol.js";

/** The part being read, and the processor's number for its first line. */
export interface Place {
  part: number;
  firstLine: number;
}

/** Reads whole files, or one range. */
export async function readParts(
  input: Iterator<Frame>,
  processor: AnyProcessor,
  place: Place,
  encoding: string | undefined,
): Promise<Partial<Report>> {
  for (let next = input.next(); !next.done; next = input.next(), place.part++) {
    const { tag, bytes } = next.value;
    const body = bodyOfPart(input);
    const isRange = tag !== TAG.wholeFile;
    if (isRange && !isPlainText(bytes, encoding)) return { flaw: "indivisible" };
    if (tag === TAG.laterRange) {
      if (!processor.resume(bytes)) return { flaw: "indivisible" };
      place.firstLine = processor.line()!;
    }
    for await (const chunk of isRange
      ? body.chunks
      : decodeChunks(body.chunks, textOf(next.value), encoding)) {
      processor.push(chunk);
      if (isRange && processor.needsOrder()) return { flaw: "indivisible" };
      if (processor.done()) return {};
    }
    if (!body.endsFile()) {
      const line = processor.line();
      return line === undefined ? { flaw: "ends-inside" } : { lines: line - place.firstLine };
    }
    processor.nextFile();
  }
  return {};
}

function bodyOfPart(input: Iterator<Frame>): { chunks: Iterable<Uint8Array>; endsFile(): boolean } {
  let last: IteratorResult<Frame> | undefined;
  function next(): IteratorResult<Uint8Array> {
    const frame = last ?? input.next();
    if (!frame.done && frame.value.tag === TAG.data) return { value: frame.value.bytes };
    last = frame;
    return { done: true, value: undefined };
  }
  return {
    chunks: { [Symbol.iterator]: () => ({ next }) },
    endsFile() {
      // A gzip reader leaves the padding after its data unread.
      while (!next().done);
      return !last!.done;
    },
  };
}
