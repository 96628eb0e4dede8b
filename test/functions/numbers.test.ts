// The quick ways with numbers, held to plain arithmetic on bigints and to the parsers and printers of text.
import fc from "fast-check";
import { expect, test } from "vitest";
import { decimalResult } from "../../src/functions/operators/arithmetic-types.js";
import { decimal } from "../../src/ir/types.js";
import {
  readBoolean,
  readDecimal,
  readDouble,
  readInteger,
  readTruncating,
} from "../../templates/bytes/input/number-input.js";
import { memoryHolding } from "../../templates/bytes/memory.js";
import { writeDecimal, writeDouble } from "../../templates/bytes/output/number-output.js";
import { createOutput, takeOutput, writeInteger, writeText } from "../../templates/bytes/output/output.js";
import { countValue, uncountValue } from "../../templates/values/aggregates.js";
import { compareNumbers } from "../../templates/values/compare.js";
import {
  decimalText,
  decimalToDouble,
  divideDecimals,
  doubleToDecimal,
  parseDecimal,
  roundDouble,
} from "../../templates/values/decimal.js";
import { formatDouble, parseDouble } from "../../templates/values/floating.js";
import { divideLongs, remainderOfLongs, toLong, wholePart } from "../../templates/values/long.js";
import { parseBoolean, parseInteger, parseTruncating } from "../../templates/values/parse.js";
import {
  addToTally,
  emptyTally,
  frequenciesOf,
  mergeTallies,
  removeFromTally,
  settleTally,
  TALLY_CODEC,
} from "../../templates/values/percentiles.js";
import { divideRounded } from "../../templates/values/rounding.js";
import { fuzz, textOf } from "../support/fuzz.js";
import { load } from "../support/modules.js";

const near = (centre) => fc.bigInt(centre - 3n, centre + 3n);
const sizes = fc.oneof(
  fc.integer({ min: 0, max: 38 }).chain((digits) => fc.bigInt(0n, 10n ** BigInt(digits))),
  fc.integer({ min: 0, max: 18 }).chain((digits) => fc.bigInt(0n, 10n ** BigInt(digits))),
  fc
    .integer({ min: 0, max: 20 })
    .chain((digits) => fc.oneof(near(10n ** BigInt(digits)), near(5n * 10n ** BigInt(digits)))),
  fc.constantFrom(2n ** 31n, 2n ** 32n, 2n ** 52n, 2n ** 53n, 2n ** 63n).chain(near),
);
const wholes = fc.tuple(sizes, fc.boolean()).map(([size, isNegative]) => (isNegative ? -size : size));
const divisors = wholes.filter((value) => value !== 0n);
const scales = fc.oneof(fc.integer({ min: 0, max: 4 }), fc.integer({ min: 0, max: 38 }));
const precisions = fc.integer({ min: 1, max: 38 });
const roundings = fc.constantFrom("half-up", "half-even", "down", "floor", "ceiling");
const spellings = fc.oneof(
  fc.tuple(fc.integer(), fc.integer()).map(([a, b]) => `${a / b}`),
  fc.tuple(wholes, scales).map(([value, scale]) => decimalText(toLong(value), scale)),
  textOf(["-", "+", ".", "0", "00", "1", "5", "9", "9007199254740", "e", " ", "\t", "/", ":"], 6),
);
const doubles = fc.oneof(
  fc.double(),
  fc.double({ min: 1e-3, max: 1e7 }),
  fc.tuple(fc.integer(), fc.integer()).map(([a, b]) => a / b),
  fc
    .tuple(wholes, fc.integer({ min: 0, max: 24 }), fc.constantFrom(1, 1, 1 + 2 ** -52, 1 - 2 ** -53))
    .map(([digits, places, nudge]) => Number(`${digits}e-${places}`) * nudge),
);

function quotient(a, b, rounding) {
  if (b < 0n) return quotient(-a, -b, rounding);
  const below = (a - (((a % b) + b) % b)) / b;
  const twice = 2n * (a - below * b);
  const tie = rounding === "half-up" ? a > 0n : below % 2n !== 0n;
  const isUp = { floor: false, ceiling: true, down: a < 0n }[rounding] ?? (twice > b || (twice === b && tie));
  return twice > 0n && isUp ? below + 1n : below;
}

function unscaled(text, scale, rounding) {
  const found = /^([+-]?)(\d+\.?\d*|\.\d+)(?:e([+-]?\d{1,4}))?$/.exec(text.trim());
  if (!found) return null;
  const shift = BigInt(Number(found[3] ?? 0) + scale - (found[2].split(".")[1]?.length ?? 0));
  const digits = BigInt(found[1] + found[2].replace(".", ""));
  return shift < 0n ? quotient(digits, 10n ** -shift, rounding) : digits * 10n ** shift;
}

const fitted = (value, precision) =>
  value === null || `${value}`.replace("-", "").length > precision ? null : toLong(value);

fuzz(
  "divisions are exact, and give a number wherever one fits",
  2000,
  fc.property(wholes, divisors, scales, roundings, (a, b, scale, rounding) => {
    const [x, y, unit] = [toLong(a), toLong(b), 10n ** BigInt(scale)];
    expect(divideLongs(x, y)).toBe(toLong(a / b));
    expect(remainderOfLongs(x, y)).toBe(toLong(a % b));
    expect(divideRounded(x, y, rounding)).toBe(toLong(quotient(a, b, rounding)));
    expect(divideRounded(x, toLong(unit), rounding)).toBe(toLong(quotient(a, unit, rounding)));
    expect(divideDecimals(x, y, toLong(unit))).toBe(toLong(quotient(a * unit, b, "half-up")));
  }),
);

fuzz(
  "a decimal's text reads back as it, and as its double",
  2000,
  fc.property(wholes, scales, (value, scale) => {
    const text = decimalText(toLong(value), scale);
    expect(text).toMatch(scale === 0 ? /^-?\d+$/ : new RegExp(`^-?(0|[1-9]\\d*)\\.\\d{${scale}}$`));
    expect(parseDecimal(text, 39, scale)).toBe(toLong(value));
    expect(decimalToDouble(toLong(value), scale)).toBe(Number(text));
  }),
);

fuzz(
  "a double rounds by the digits that it prints with",
  2500,
  fc.property(
    doubles,
    fc.integer({ min: -3, max: 24 }),
    precisions,
    roundings,
    (value, places, precision, rounding) => {
      // Fewer places than the double has, by one, are where the ties are.
      for (const scale of [places, (`${value}`.split(/[.e]/)[1]?.length ?? 1) - 1]) {
        const digits = unscaled(`${value}`, scale, rounding);
        expect(roundDouble(value, scale, rounding)).toBe(
          digits === null ? value : Number(`${digits}e${-scale}`),
        );
        if (Math.abs(value) >= 2 ** 53 && Math.abs(value) < 2 ** 63) continue;
        expect(doubleToDecimal(value, precision, scale)).toBe(
          fitted(unscaled(`${value}`, scale, "half-up"), precision),
        );
      }
      expect(wholePart(value)).toBe(Number.isFinite(value) ? toLong(BigInt(Math.trunc(value))) : null);
    },
  ),
);

test.each([
  [283583512974033984n, 283583512974033984n],
  [-1131998744593839872n, -1131998744593839870n],
  [4489925788470110208n, 4489925788470110200n],
])("the double %s becomes the DECIMAL that Java 17 prints", (exact, printed) => {
  expect(doubleToDecimal(Number(exact), 38, 0)).toBe(printed);
});

fuzz(
  "bytes and plain texts are read as the general parsers read them",
  2500,
  fc.property(spellings, precisions, scales, (text, precision, scale) => {
    const span = [Buffer.from(`-${text}7`), 1, text.length + 1];
    const isShort = /^-?\d{1,7}(\.\d{1,7})?$/.test(text);
    const exact = fitted(unscaled(text, scale, "half-up"), precision);
    const integer = /^[+-]?\d+$/.test(text.trim()) ? toLong(BigInt(text)) : null;
    expect(parseDecimal(text, precision, scale)).toBe(exact);
    expect(parseInteger(text)).toBe(integer);
    if (text.includes("\t")) expect(parseTruncating(text, false)).toBe(null);
    for (const [quick, general] of [
      [readDecimal(...span, precision, scale), exact],
      [readDouble(...span), parseDouble(text)],
      [readInteger(...span, Number.MAX_SAFE_INTEGER), integer],
      [readTruncating(...span, 2 ** 31 - 1), parseTruncating(text, false)],
    ])
      if (quick !== null || isShort) expect(quick).toBe(general);
    expect(Math.abs(readInteger(...span, 127))).toBeLessThan(128);
  }),
);

fuzz(
  "a boolean's bytes are read as its text is",
  300,
  fc.property(textOf(["true", "fals", "e", "E", " "], 2), (text) => {
    const { memory, start, end } = memoryHolding(Buffer.from(text));
    expect(readBoolean(memory.view, start, end)).toBe(
      /^(true|false)$/.test(text) ? parseBoolean(text) : null,
    );
  }),
);

fuzz(
  "numbers are written as their texts, also at the end of the buffer",
  2000,
  fc.property(wholes, scales, doubles, fc.integer({ min: 0, max: 80 }), (whole, scale, double, room) => {
    const output = createOutput(memoryHolding(new Uint8Array()).memory, () => {});
    const value = toLong(whole);
    for (const [write, text] of [
      [() => writeInteger(output, value), `${value}`],
      [() => writeDecimal(output, value, scale + 1), decimalText(value, scale + 1)],
      [() => writeDouble(output, double), formatDouble(double)],
    ]) {
      const start = (output.at = output.limit - room);
      write();
      writeText(output, ";");
      expect(Buffer.from(takeOutput(output).subarray(start)).toString()).toBe(`${text};`);
    }
  }),
);

fuzz(
  "a tally counts as a Map does, through removals, merges and snapshots",
  60,
  fc.property(
    fc.array(doubles, { minLength: 1, maxLength: 300, size: "max" }),
    fc.nat(2000),
    fc.nat(),
    (pool, count, seed) => {
      const values = Array.from(
        { length: count },
        (_, i) => [...pool, NaN, 0, -0][(seed + i * i) % (pool.length + 3)],
      );
      const [counts, tallies] = [new Map(), [emptyTally(), emptyTally()]];
      values.forEach((value, i) => (countValue(counts, value), addToTally(tallies[i % 2], value)));
      mergeTallies(tallies[0], TALLY_CODEC.load(TALLY_CODEC.save(tallies[1])));
      for (const value of values.slice(0, seed % 700)) {
        uncountValue(counts, value);
        removeFromTally(tallies[0], value);
      }
      expect(settleTally(tallies[0])).toMatchObject(frequenciesOf(counts, compareNumbers));
    },
  ),
);

const TYPES = [
  [9, 2],
  [18, 0],
  [16, 6],
  [38, 18],
  [38, 2],
];
const PAIRS = TYPES.flatMap((_, i) => [
  [i, i],
  [i, (i + 2) % TYPES.length],
]);
const EXACT = {
  "+": (a, b, unitA, unitB) => [a * unitB + b * unitA, unitA * unitB],
  "-": (a, b, unitA, unitB) => [a * unitB - b * unitA, unitA * unitB],
  "*": (a, b, unitA, unitB) => [a * b, unitA * unitB],
  "/": (a, b, unitA, unitB) => [a * unitB, b * unitA],
  "%": (a, b, unitA, unitB) => [(a * unitB) % (b * unitA), unitA * unitB],
};
const CALLS = PAIRS.flatMap(([i, j]) => Object.keys(EXACT).map((operator) => [i, operator, j]));
let arithmetic;

fuzz(
  "a query's arithmetic on decimals is exact, up to the rounding of its result",
  150,
  fc.asyncProperty(
    fc.array(divisors, { minLength: TYPES.length, maxLength: TYPES.length }),
    async (given) => {
      arithmetic ??= await load(
        `SET spark.sql.ansi.enabled=false;
      CREATE TABLE t (${TYPES.map((type, i) => `d${i} DECIMAL(${type})`)}) USING json;
      SELECT ${CALLS.map(([i, operator, j], n) => `d${i} ${operator} d${j} AS v${n}`)} FROM t`,
        { dialect: "spark" },
      );
      const values = given.map((value, i) => value % 10n ** BigInt(TYPES[i][0]) || 1n);
      const row = Object.fromEntries(values.map((value, i) => [`d${i}`, decimalText(value, TYPES[i][1])]));
      let result;
      arithmetic.createProcessor((each) => (result = each)).push(row);
      CALLS.forEach(([i, operator, j], n) => {
        const { precision, scale } = decimalResult(operator, decimal(...TYPES[i]), decimal(...TYPES[j])).type;
        const units = [i, j].map((at) => 10n ** BigInt(TYPES[at][1]));
        const [top, bottom] = EXACT[operator](values[i], values[j], ...units);
        const exact = fitted(quotient(top * 10n ** BigInt(scale), bottom, "half-up"), precision);
        expect(result[`v${n}`]).toBe(exact === null ? null : decimalText(exact, scale));
      });
    },
  ),
);
