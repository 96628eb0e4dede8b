import { closeSync, openSync, readSync } from "node:fs";

const [NEWLINE, QUOTE, FNV_BASIS, FNV_PRIME] = [10, 34, 0x811c9dc5 | 0, 0x01000193];

/**
 * The count and a hash of a file's lines, in any order unless `isOrdered`. Quotes are left out, since the engines differ
 * in which cells they quote.
 */
export function digest(path, isOrdered) {
  const [file, buffer] = [openSync(path), Buffer.alloc(1 << 16)];
  let [lines, total, hash] = [0, 0, FNV_BASIS];
  for (let length; (length = readSync(file, buffer));) {
    for (let i = 0; i < length; i++) {
      const byte = buffer[i];
      if (byte === NEWLINE) {
        // FNV's last step is nearly linear, so a plain sum would miss two rows that swap their last digits.
        const mixed = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
        total = (Math.imul(total, isOrdered ? FNV_PRIME : 1) + (mixed ^ (mixed >>> 13))) | 0;
        hash = FNV_BASIS;
        lines++;
      } else if (byte !== QUOTE) hash = Math.imul(hash ^ byte, FNV_PRIME);
    }
  }
  closeSync(file);
  return `${lines} lines with the hash ${(total >>> 0).toString(16)}`;
}
