import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { binaryTemplates } from "../../../../src/build/assemble-wasm.js";
import { plainScanner } from "../../../../templates/bytes/input/scanner.js";
import { simdScanner } from "../../../../templates/bytes/input/simd-scanner.js";
import { createMemory, findInvalidUtf8 } from "../../../../templates/bytes/memory.js";
import { csvCopier, jsonCopier } from "../../../../templates/bytes/output/text-copies.js";
import {
  findLastByte,
  findNthByte,
  findOutline,
  listByte,
  listFourBytes,
} from "../../../../templates/bytes/spans/searches.js";

const SEEDED = { seed: 1, numRuns: 1000 };
const [INPUT, COPY, MARKS, PICKS] = [70_000, 80_000, 90_000, 100_000];

test("each embedded binary is assembled from its .wat file", async () => {
  const assembled = await binaryTemplates();
  expect(assembled.map(([path]) => path)).toContain("templates/bytes/input/scan-binary.ts");
  for (const [path, text] of assembled) expect(readFileSync(path, "utf8")).toBe(text);
});

test("the SIMD scanner gives what the plain one gives", () => {
  const scanners = [simdScanner(), plainScanner()].map((scanner) => {
    const buffer = scanner.resize(110_000, MARKS, PICKS);
    return {
      ...scanner,
      buffer,
      bytes: new Uint8Array(buffer),
      view: new DataView(buffer),
      marks: new Int32Array(buffer, MARKS),
    };
  });
  const byte = fc.oneof(
    { arbitrary: fc.constantFrom(97, 98), weight: 12 },
    { arbitrary: fc.constantFrom(59, 61), weight: 3 },
    fc.constantFrom(0, 10, 13, 34, 92, 200),
  );
  const contents = fc.oneof(
    fc.array(byte, { maxLength: 300, size: "max" }),
    fc.array(fc.constant(59), { maxLength: 200, size: "max" }),
  );

  const property = fc.property(
    contents,
    fc.nat(),
    fc.nat(),
    fc.nat(20),
    fc.integer(),
    (content, from, length, reach, bits) => {
      const start = INPUT + (from % (content.length + 1));
      const end = start + (length % (INPUT + content.length - start + 1));
      const [simd, plain] = scanners.map((scanner) => {
        const bytes = new Uint8Array(scanner.buffer).fill(59, INPUT - 64, INPUT + 500);
        bytes.set(content, INPUT);
        const listAt = (at, count) => [...new Int32Array(scanner.buffer, at, count)];
        const any = listAt(MARKS, listFourBytes(scanner, start, end, 0x3b3d0a3b));
        const pieces = listByte(scanner, start, end, 59);
        const marks = listAt(MARKS, pieces);
        const copied = (to) => (to < 0 ? null : bytes.slice(COPY, to));
        return {
          found: [
            scanner.find(start, end, 10),
            findLastByte(scanner, start, end, 10),
            scanner.findEither(start, end, 34, 0),
            findNthByte(scanner, start, end, 59, 1 + 2 * reach),
            scanner.findNonAscii(start, end),
          ],
          outline: findOutline(scanner, start, end, Buffer.from(`a${"b".repeat(reach)}a`)),
          count: scanner.count(start, end, 59),
          lists: [any, marks],
          copies: [
            copied(scanner.writeDigits(Math.trunc((bits * 2 ** 21 + from) / 10 ** reach), COPY)),
            copied(scanner.writeDigits(10 ** (reach % 16) - (from % 2), COPY)),
            copied(csvCopier(scanner)(start, end, COPY, 61)),
            copied(jsonCopier(scanner)(start, end, COPY)),
            copied(csvCopier(scanner)(-1, -1, COPY, 61)),
            copied(jsonCopier(scanner)(-1, -1, COPY)),
          ],
        };
      });
      expect(simd).toEqual(plain);
    },
  );
  fc.assert(property, SEEDED);
  expect(scanners.map(({ searches }) => Boolean(searches))).toEqual([true, false]);
});

test("exactly the valid UTF-8 is accepted", () => {
  const memory = createMemory();
  const byte = fc.constantFrom(
    0x41,
    0x80,
    0x8f,
    0x90,
    0x9f,
    0xa0,
    0xbf,
    0xc0,
    0xc2,
    0xe0,
    0xe1,
    0xed,
    0xf0,
    0xf4,
    0xf5,
  );
  const valid = fc.string({
    unit: fc.constantFrom(
      "a",
      "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa",
      "é",
      "東",
      "😀",
      "\ud7ff",
      "\u0800",
    ),
    maxLength: 40,
    size: "max",
  });
  const property = fc.property(valid, fc.array(byte, { maxLength: 4 }), valid, (before, middle, after) => {
    const content = Buffer.concat([Buffer.from(before), Buffer.from(middle), Buffer.from(after)]);
    memory.bytes.set(content, memory.inputAt);
    const length = findInvalidUtf8(memory, memory.inputAt, memory.inputAt + content.length) - memory.inputAt;
    expect([length === content.length, isUtf8(content.subarray(0, length))]).toEqual([isUtf8(content), true]);
  });
  fc.assert(property, { ...SEEDED, numRuns: 20_000 });
});
