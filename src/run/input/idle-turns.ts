import { setImmediate, setTimeout } from "node:timers/promises";
import type { Chunks } from "./file-kinds.js";

const IDLE_MS = 20;
const NOTHING = new Uint8Array(0);

/**
 * Wraps the inputs of one statement so that each gives an empty chunk where it would wait. The other inputs and the
 * clock then get their turns. It sleeps only while all of them are idle.
 */
export function idleTurns(): (chunks: Chunks) => Chunks {
  let taken = 0;
  async function* withTurns(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    const iterator = chunks[Symbol.asyncIterator]();
    try {
      for (let seen = -1; ; taken++) {
        let isSettled = false;
        const settle = (): void => void (isSettled = true);
        const next = iterator.next();
        next.then(settle, settle);
        while (!isSettled) {
          await (seen === taken ? setTimeout(IDLE_MS) : setImmediate());
          seen = taken;
          if (!isSettled) yield NOTHING;
        }
        const { done, value } = await next;
        if (done) return;
        yield value;
      }
    } finally {
      // An input that is waiting would answer only once it has more, so this is not awaited.
      iterator.return?.().catch(() => {});
    }
  }
  return (chunks) => (Symbol.asyncIterator in chunks ? withTurns(chunks) : chunks);
}
