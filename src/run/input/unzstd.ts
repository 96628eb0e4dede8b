import { ZSTDDecoder } from "zstddec/stream";
import type { Chunks } from "./file-kinds.js";

function failDamaged(message: string): never {
  throw Object.assign(new Error(message), { code: "Z_DATA_ERROR" });
}

/** Fails as zlib does where the input is cut off, or fails its checksum. */
export async function* unzstd(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  // The library pulls its input synchronously, so one chunk is always ready for it.
  let ready: Uint8Array | undefined;
  let stepsLeft = 0;
  function* taken(): Generator<Uint8Array> {
    for (let chunk; (chunk = ready);) {
      [ready, stepsLeft] = [undefined, chunk.length];
      yield chunk;
    }
  }
  const blocks = decoder.decodeStreaming(taken());
  function* decodeWhile(goesOn: () => boolean): Generator<Uint8Array> {
    while (goesOn()) {
      let next: IteratorResult<Uint8Array>;
      try {
        next = blocks.next();
      } catch {
        failDamaged("unexpected end of file");
      }
      if (next.done) return;
      if (next.value.length > 0) yield next.value;
      // The library doesn't report an error, but stays where it is. Any other step gives or takes a byte.
      else if (--stepsLeft < 0) failDamaged("a frame is not valid");
    }
  }
  for await (const chunk of chunks) {
    if (chunk.length === 0) continue;
    ready = chunk;
    yield* decodeWhile(() => ready !== undefined);
  }
  yield* decodeWhile(() => true);
}
