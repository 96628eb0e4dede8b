import { parseFlinkUrl, parseSparkUrl, type UrlParts } from "../../text/url.js";
import { toUtf8 } from "../../values/binary.js";
import { decodeText, type Memory } from "../memory.js";
import { hexDigit } from "./span-rewrites.js";
import { byteSet, findBytes, skipAnyByte } from "./spans.js";

export const URL_PART_NAMES = [
  "PROTOCOL",
  "AUTHORITY",
  "USERINFO",
  "HOST",
  "PATH",
  "QUERY",
  "REF",
  "FILE",
] as const;

interface UrlSpan {
  start: number;
  end: number;
}

/** Where the parts of a URL lie in it, with -1 for those that it lacks. PROTOCOL is in the case that the URL has it. */
type UrlSpans = Readonly<Record<(typeof URL_PART_NAMES)[number], UrlSpan>>;

export function urlSpans(): UrlSpans {
  return Object.fromEntries(URL_PART_NAMES.map((name) => [name, { start: -1, end: -1 }])) as UrlSpans;
}

function placePart(part: UrlSpan, start: number, end: number): void {
  part.start = start;
  part.end = end;
}

/** Reads an unusual URL as a string. Each part is then any stretch of the URL that spells it. */
function locateUrlParts(
  url: UrlSpans,
  memory: Memory,
  start: number,
  end: number,
  parse: (text: string) => UrlParts | null,
): UrlSpans | null {
  const text = decodeText(memory.bytes, start, end);
  const parts = parse(text);
  if (parts === null) return null;
  for (const name of URL_PART_NAMES) {
    const part = parts[name];
    const isRecased = part !== undefined && name === "PROTOCOL" && !text.includes(part);
    const index = part === undefined ? -1 : (isRecased ? text.toLowerCase() : text).indexOf(part);
    const at = index < 0 ? -1 : start + toUtf8(text.slice(0, index)).length;
    placePart(url[name], at, at + toUtf8(part ?? "").length);
  }
  return url;
}

const HOST_BYTES = byteSet("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-");
const DIGIT_BYTES = byteSet("0123456789");

/** Reads `http://` or `https://`, a host and perhaps a port. Gives where the path starts, or -1 for anything else. */
function scanWebOrigin(url: UrlSpans, { bytes, view }: Memory, start: number, end: number): number {
  const colon = bytes[start + 4] === 0x73 ? start + 5 : start + 4;
  const host = colon + 3;
  if (host >= end || view.getInt32(start, true) !== 0x70747468 /* "http" */) return -1;
  if ((view.getInt32(colon, true) & 0xffffff) !== 0x2f2f3a /* "://" */) return -1;
  const hostEnd = skipAnyByte(bytes, HOST_BYTES, host, end);
  const hasPort = hostEnd < end && bytes[hostEnd] === 0x3a;
  const path = hasPort ? skipAnyByte(bytes, DIGIT_BYTES, hostEnd + 1, Math.min(hostEnd + 10, end)) : hostEnd;
  const next = path < end ? bytes[path] : 0x2f;
  if (hostEnd === host || (next !== 0x2f && next !== 0x3f && next !== 0x23)) return -1;
  placePart(url.PROTOCOL, start, colon);
  placePart(url.AUTHORITY, host, path);
  placePart(url.USERINFO, -1, -1);
  placePart(url.HOST, host, hostEnd);
  return path;
}

function scanFromPath(url: UrlSpans, memory: Memory, path: number, end: number): UrlSpans {
  const pathEnd = memory.findEither(path, end, 0x3f, 0x23);
  const hasQuery = pathEnd < end && memory.bytes[pathEnd] === 0x3f;
  const fileEnd = hasQuery ? memory.find(pathEnd, end, 0x23) : pathEnd;
  placePart(url.PATH, path, pathEnd);
  placePart(url.FILE, path, fileEnd);
  placePart(url.QUERY, hasQuery ? pathEnd + 1 : -1, hasQuery ? fileEnd : -1);
  placePart(url.REF, fileEnd < end ? fileEnd + 1 : -1, fileEnd < end ? end : -1);
  return url;
}

/** `parseFlinkUrl` on a span. */
export function scanFlinkUrl(url: UrlSpans, memory: Memory, start: number, end: number): UrlSpans | null {
  const path = scanWebOrigin(url, memory, start, end);
  if (path >= 0 && memory.bytes[end - 1]! > 0x20) return scanFromPath(url, memory, path, end);
  return memory.find(start, end, 0x3a) === end
    ? null
    : locateUrlParts(url, memory, start, end, parseFlinkUrl);
}

/** What `java.net.URI` takes anywhere after the authority. */
const URI_BYTES = byteSet(
  "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789!$&'()*+,-./:;=?@_~",
);

/** Whether a span has only such bytes, whole escapes and at most one `#`. */
function isPlainUri(bytes: Uint8Array, start: number, end: number): boolean {
  let hashes = 0;
  for (let at = start; (at = skipAnyByte(bytes, URI_BYTES, at, end)) < end; at++) {
    const isEscape =
      bytes[at] === 0x25 && at + 2 < end && (hexDigit(bytes[at + 1]!) | hexDigit(bytes[at + 2]!)) >= 0;
    if (!isEscape && (bytes[at] !== 0x23 || hashes++ > 0)) return false;
  }
  return true;
}

/** Whether each label starts and ends in a letter or digit, and the last starts in a letter. */
function isPlainHostName(bytes: Uint8Array, { start, end }: UrlSpan): boolean {
  let label = start;
  for (let at = start; at <= end; at++) {
    if (at < end && bytes[at] !== 0x2e) continue;
    if (at === label || bytes[label] === 0x2d || bytes[at - 1] === 0x2d) return false;
    if (at < end) label = at + 1;
  }
  return bytes[label]! > 0x39;
}

/** `parseSparkUrl` on a span. */
export function scanSparkUrl(url: UrlSpans, memory: Memory, start: number, end: number): UrlSpans | null {
  const { bytes } = memory;
  let path = scanWebOrigin(url, memory, start, end);
  if (path >= 0 && !isPlainHostName(bytes, url.HOST)) path = -1;
  else if (
    path < 0 &&
    (bytes[start] === 0x2f ? bytes[start + 1] !== 0x2f : memory.find(start, end, 0x3a) === end)
  ) {
    path = start;
    placePart(url.PROTOCOL, -1, -1);
    placePart(url.AUTHORITY, -1, -1);
    placePart(url.USERINFO, -1, -1);
    placePart(url.HOST, -1, -1);
  }
  return path >= 0 && isPlainUri(bytes, path, end)
    ? scanFromPath(url, memory, path, end)
    : locateUrlParts(url, memory, start, end, parseSparkUrl);
}

/** Where the first value of a key starts in a query, or -1. `prefix` is the key and its `=`. */
export function findQueryValue(memory: Memory, start: number, end: number, prefix: Uint8Array): number {
  for (let at = start; (at = findBytes(memory, at, end, prefix)) < end; at++)
    if (at === start || memory.bytes[at - 1] === 0x26) return at + prefix.length;
  return -1;
}
