import { foreignStart } from "../../../templates/bytes/input/file-start.js";
import { badRow, Failure } from "../failure.js";
import { HEAD_SIZE, isZstd, unreadableKind, type Chunks } from "./file-kinds.js";
import { gunzipped } from "./gunzip.js";

/** The first bytes of some chunks, and all the chunks again. It doesn't wait beyond a first line. */
async function peek(chunks: Chunks): Promise<[head: Uint8Array, all: Chunks]> {
  const rest = (async function* () {
    yield* chunks;
  })();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_SIZE && !head.includes(0x0a)) {
    const { done, value } = await rest.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* all(): AsyncGenerator<Uint8Array> {
    try {
      yield head;
      yield* rest;
    } finally {
      await rest.return();
    }
  }
  return [head, all()];
}

async function* unpacked(chunks: Chunks, name: string): AsyncGenerator<Uint8Array> {
  try {
    yield* chunks;
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith("Z_")) throw error;
    throw new Failure(
      `error[file]: can't read ${name}: it is cut off or damaged (${(error as Error).message})`,
      1,
    );
  }
}

async function* transcoded(chunks: Chunks, name: string, encoding: string): AsyncGenerator<Uint8Array> {
  // The second decoder is only there to show how far into a chunk the first one came.
  const [strict, lax] = [new TextDecoder(encoding, { fatal: true }), new TextDecoder(encoding)];
  let line = 1;
  function convert(chunk: Uint8Array | undefined): Buffer {
    const stream = chunk !== undefined;
    const text = lax.decode(chunk, { stream });
    const countLines = (end: number): void => {
      for (let at = 0; (at = text.indexOf("\n", at) + 1) > 0 && at <= end;) line++;
    };
    try {
      strict.decode(chunk, { stream });
    } catch {
      countLines(text.indexOf("\ufffd"));
      throw badRow(`the text is not ${encoding}; name its encoding with --encoding`, name, line);
    }
    countLines(text.length);
    return Buffer.from(text);
  }
  for await (const chunk of chunks) yield convert(chunk);
  yield convert(undefined);
}

/** A file's bytes as UTF-8. Compression and a byte order mark are told from the bytes, and win over `encoding`. */
export async function* decodeChunks(
  chunks: Chunks,
  name: string,
  encoding: string | undefined,
): AsyncGenerator<Uint8Array> {
  const [head, all] = await peek(chunks);
  const [shown, unreadable] = [foreignStart(head), unreadableKind(head)];
  if (unreadable) throw new Failure(`error[file]: can't read ${name}: it is ${unreadable}`, 1);
  const isUtf8 =
    encoding === undefined ||
    encoding === "utf-8" ||
    (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf);
  if (shown === "gzip") yield* decodeChunks(unpacked(gunzipped(all), name), name, encoding);
  else if (isZstd(head))
    yield* decodeChunks(unpacked((await import("./unzstd.js")).unzstd(all), name), name, encoding);
  else yield* shown || !isUtf8 ? transcoded(all, name, shown ?? encoding!) : all;
}
