import fc from "fast-check";
import { expect, test } from "vitest";
import { createMemory, reserveInput, storeText } from "../templates/bytes/memory.js";
import { sliceText } from "../templates/bytes/slices.js";
import { scanFlinkUrl, scanSparkUrl, URL_PART_NAMES, urlSpans } from "../templates/bytes/url-spans.js";
import { isSpanLike, spanLike } from "../templates/bytes/span-search.js";
import { matchesLike, parseLike } from "../templates/text/like.js";
import { parseFlinkUrl, parseSparkUrl } from "../templates/text/url.js";

const memory = createMemory();
const textOf = (pieces, maxLength = 10) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(""));

/** Makes a text the input, between two others, and gives its span. */
function place(text, before = "", after = "") {
  const bytes = Buffer.from(before + text + after);
  reserveInput(memory, bytes.length);
  memory.bytes.set(bytes, memory.inputAt);
  const start = memory.inputAt + Buffer.byteLength(before);
  return [start, start + Buffer.byteLength(text)];
}

test("slices spell their spans, in any order and whatever was decoded before", () => {
  const piece = fc.tuple(
    fc.constantFrom("a", "bc", "é", "😀", "\ufeff"),
    fc.constantFrom(0, 1, 13, 4096, 30_000),
  );
  const property = fc.property(fc.array(piece, { minLength: 1 }), fc.array(fc.nat()), (pieces, reads) => {
    const texts = pieces.map(([unit, count]) => unit.repeat(count));
    const starts = [place(texts.join(""))[0]];
    for (const text of texts) starts.push(starts.at(-1) + Buffer.byteLength(text));
    for (const i of reads.map((read) => read % texts.length))
      expect(sliceText(memory, starts[i], starts[i + 1]) === texts[i]).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("constants outlast input of any length", () => {
  const own = createMemory();
  const texts = ["é", "x".repeat(300_000), "", "end"];
  const stored = texts.map((text) => storeText(own, text));
  for (const length of [10, 224_000, 224_280, 2 ** 19, 2 ** 21 - 300_006]) {
    reserveInput(own, length);
    own.bytes.fill(0x3f, own.inputAt, own.inputAt + length + 64);
    expect(stored.map(({ start, end }) => sliceText(own, start, end))).toEqual(texts);
  }
});

test("LIKE on a span is LIKE on its string", () => {
  const letters = ["a", "b", "é", "😀", "\n", "\u0085", "\u2029"];
  const [text, pattern] = [
    textOf(["a", "a", ...letters], 6),
    textOf(["%", "%", "%", "_", "_", ...letters], 5),
  ];
  const property = fc.property(
    text,
    text,
    pattern,
    fc.boolean(),
    (subject, beside, source, matchesBreaks) => {
      const runs = parseLike(source, "");
      return (
        isSpanLike(memory, ...place(subject, beside, beside), spanLike(runs, matchesBreaks)) ===
        matchesLike(subject, runs, matchesBreaks)
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30_000 });
});

test.each([
  ["Flink", scanFlinkUrl, parseFlinkUrl],
  ["Spark", scanSparkUrl, parseSparkUrl],
])("a URL on a span has the parts that %s gives its string", (_, scan, parse) => {
  const scheme = fc.constantFrom(
    "http://",
    "https://",
    "http://a",
    "",
    "/",
    "HTTP://",
    " url:ftp://",
    "mailto:",
    "http:",
  );
  const rest = textOf(
    [..."aaB1..-://??#@%&= [é\t|", "%4f", "[::1]", "1.2.3.4", "256", ":80", "123456789", "org"],
    7,
  );
  const spans = urlSpans();
  const property = fc.property(scheme, rest, rest, (first, last, beside) => {
    const found = scan(spans, memory, ...place(first + last, beside, beside));
    const parts = parse(first + last);
    if (found === null || parts === null) return found === parts;
    return URL_PART_NAMES.every((name) => {
      const { start, end } = found[name];
      const part = start < 0 && end < 0 ? undefined : sliceText(memory, start, end);
      return (name === "PROTOCOL" && scan === scanFlinkUrl ? part.toLowerCase() : part) === parts[name];
    });
  });
  fc.assert(property, { seed: 1, numRuns: 30_000 });
});
