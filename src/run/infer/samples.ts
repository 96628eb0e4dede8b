import { statSync } from "node:fs";
import { Readable } from "node:stream";
import { Failure, failUsage } from "../failure.js";
import { decodeChunks } from "../input/decode.js";
import { filesAt } from "../input/listing.js";
import { filePart } from "../input/sources.js";
import type { Streams } from "../streams.js";
import type { OpenParts } from "./scan.js";

/** What inference may look at, and what it tells the run. */
export interface Sampling {
  /** The paths of the --input flags, in order. */
  readonly inputs: readonly string[];
  readonly encoding?: string | undefined;
  /** Replaced where stdin has been read to its end. The run must use what is here afterwards. */
  streams?: Streams | undefined;
  /** Set once a file has been looked at. The program then depends on more than its request. */
  isUsed?: boolean;
}

/** A stream that pauses for so long has shown enough. */
const PAUSE_MS = 300;

/** Takes up to `limit` bytes of stdin, and leaves the run a stream that starts with them. */
function peekStdin(sampling: Sampling, limit: number): Promise<{ bytes: Buffer; isWhole: boolean }> {
  const { streams } = sampling;
  const stdin = streams?.stdin ?? failUsage("there is no stdin to read");
  const chunks: Buffer[] = [];
  let [size, timer]: [number, NodeJS.Timeout?] = [0];
  return new Promise((resolve, reject) => {
    const interrupt = (): void => (stdin.destroy(), reject(new Failure("interrupted", 130)));
    function finish(isWhole: boolean): void {
      clearTimeout(timer);
      streams!.signal?.removeEventListener("abort", interrupt);
      stdin.off("readable", take).off("end", end);
      const bytes = Buffer.concat(chunks);
      if (isWhole)
        sampling.streams = Object.create(streams!, { stdin: { value: Readable.from([bytes]) } }) as Streams;
      else stdin.unshift(bytes);
      resolve({ bytes, isWhole });
    }
    function take(): void {
      for (
        let chunk;
        size <= limit && (chunk = stdin.read() as Buffer | string | null) !== null;
        size += chunk.length
      )
        chunks.push(Buffer.from(chunk));
      clearTimeout(timer);
      if (size > limit) finish(false);
      else if (chunks.some((chunk) => chunk.includes(0x0a))) timer = setTimeout(finish, PAUSE_MS, false);
    }
    const end = (): void => finish(true);
    streams!.signal?.addEventListener("abort", interrupt);
    stdin.on("readable", take).on("end", end).once("error", reject);
  });
}

/** The start of a stream may stop inside a character or a compressed block. */
async function* upToFault(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* chunks;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
  }
}

export async function sampleAt(
  path: string,
  sampling: Sampling,
  encoding: string | undefined,
  limit: number,
): Promise<{ open: OpenParts; isWhole: boolean }> {
  sampling.isUsed = true;
  if (path === "-") {
    const { bytes, isWhole } = await peekStdin(sampling, limit);
    const lines = isWhole ? bytes : bytes.subarray(0, bytes.lastIndexOf(0x0a) + 1 || undefined);
    return {
      open: () => [{ name: "stdin", chunks: upToFault(decodeChunks([lines], "stdin", encoding)) }],
      isWhole,
    };
  }
  const files = filesAt(path);
  const pipe = files.find((file) => !statSync(file).isFile());
  if (pipe)
    failUsage(
      `${pipe} can be read only once, so its columns can't be inferred; declare them, or pass it as stdin`,
    );
  return { open: () => files.map((file) => filePart(file, undefined, encoding)), isWhole: true };
}
