import { PassThrough, type Writable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { createGunzip, type Gunzip } from "node:zlib";
import type { Chunks } from "./file-kinds.js";

/** zlib's thread stops after so many bytes, until the main thread tells it to go on. */
const BLOCK_SIZE = 512 * 1024;
const BLOCKS_AHEAD = 4;

/** Inflates gzip on zlib's thread, a few blocks ahead of the reader. */
export async function* gunzipped(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const blocks = new PassThrough({ objectMode: true, highWaterMark: BLOCKS_AHEAD / 2 });
  inflateInto(blocks, chunks).then(
    () => blocks.end(),
    (error: Error) => blocks.destroy(error),
  );
  for await (const block of blocks) {
    // The next block must be under way before the query takes this thread.
    await setImmediate();
    yield block as Buffer;
  }
}

/** Node takes a zero after a member for the end of the file, so what follows the padding gets another inflater. */
async function inflateInto(blocks: Writable, chunks: Chunks): Promise<void> {
  let gunzip: Gunzip | undefined;
  let ended: Promise<unknown> = Promise.resolve();
  let wake: ((value?: unknown) => void) | undefined;
  blocks.once("close", () => (gunzip?.destroy(), wake?.()));
  for await (let rest of chunks) {
    while (rest.length > 0) {
      if (blocks.destroyed) return;
      if (!gunzip) {
        const start = rest.findIndex((byte) => byte !== 0);
        if (start < 0) break;
        rest = rest.subarray(start);
        gunzip = createGunzip({ chunkSize: BLOCK_SIZE });
        gunzip.on("error", (error) => blocks.destroy(error));
        ended = new Promise((resolve) => gunzip!.on("end", resolve).on("close", resolve));
        gunzip.pipe(blocks, { end: false });
      }
      const before = gunzip.bytesWritten;
      await new Promise((resolve) => {
        wake = resolve;
        gunzip!.write(rest, resolve);
      });
      if (blocks.destroyed) return;
      rest = rest.subarray(gunzip.bytesWritten - before);
      if (rest.length === 0) break;
      await ended;
      gunzip.destroy();
      gunzip = undefined;
    }
  }
  gunzip?.end();
  await ended;
}
