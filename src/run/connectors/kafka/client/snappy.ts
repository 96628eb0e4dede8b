import type { KafkaLibrary } from "../libraries.js";

const MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");
/** The magic and two version numbers. */
const HEADER_SIZE = 16;

const taught = new WeakSet<object>();

/** Java's clients and the broker cut snappy into blocks, each after its length. The library reads only a bare block. */
export function teachSnappyFrames({ compressionsAlgorithms: { snappy } }: KafkaLibrary): void {
  if (taught.has(snappy)) return;
  taught.add(snappy);
  const readBlock = snappy.decompressSync;
  Object.assign(snappy, {
    decompressSync(bytes: Buffer): Buffer {
      if (!bytes.subarray(0, MAGIC.length).equals(MAGIC)) return readBlock(bytes);
      const blocks: Buffer[] = [];
      for (let at = HEADER_SIZE, end; at < bytes.length; at = end) {
        end = at + 4 + bytes.readUInt32BE(at);
        blocks.push(Buffer.from(readBlock(bytes.subarray(at + 4, end))));
      }
      return Buffer.concat(blocks);
    },
  });
}
