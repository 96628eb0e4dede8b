import { foreignStart } from "../../../templates/bytes/input/file-start.js";

/** A chunk may be overwritten once the next is asked for. */
export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** So many bytes tell what kind a file is. */
export const HEAD_SIZE = 16;

const UNREADABLE: readonly (readonly [start: RegExp, kind: string])[] = [
  [/^504b0304/, "a zip or xlsx file; unpack it, or save it as CSV"],
  [/^d0cf11e0/, "an xls file; save it as CSV"],
  [/^425a683.314159/, "bzip2; pipe it through `bzip2 -dc` into --input TABLE=-"],
  [/^fd377a585a00/, "xz; pipe it through `xz -dc` into --input TABLE=-"],
  [/^5041523115/, "Parquet; set 'format' = 'parquet', and give it as a file"],
  [/^(fffe0000|0000feff)/, "UTF-32; convert it to UTF-8"],
];

/** What a file is and what to do about it, if its first bytes show that it can't be read. */
export function unreadableKind(head: Uint8Array): string | undefined {
  const digits = Buffer.from(head.subarray(0, HEAD_SIZE)).toString("hex");
  return UNREADABLE.find(([start]) => start.test(digits))?.[1];
}

/** A file starts with a frame of data, or with one to be skipped. */
export function isZstd(head: Uint8Array): boolean {
  return /^(28b52ffd|5.2a4d18)/.test(Buffer.from(head.subarray(0, 4)).toString("hex"));
}

/** Whether a file's bytes can go to a processor as they are, and so can be read in ranges. */
export function isPlainText(head: Uint8Array, encoding: string | undefined): boolean {
  return (encoding ?? "utf-8") === "utf-8" && !foreignStart(head) && !isZstd(head) && !unreadableKind(head);
}
