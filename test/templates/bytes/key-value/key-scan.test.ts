// The kernels that find keys and write cells, each held to the general code that it stands in for.
import fc from "fast-check";
import { expect, test } from "vitest";
import { writeCsvText } from "../../../../templates/bytes/csv/csv-output.js";
import { csvRows } from "../../../../templates/bytes/csv/csv-rows.js";
import { writeJsonPairs } from "../../../../templates/bytes/json/json-output.js";
import { jsonRows } from "../../../../templates/bytes/json/json-rows.js";
import { keyMatch, pairsBetween } from "../../../../templates/bytes/key-value/key-match.js";
import { findKeys, keyRules, readKeys } from "../../../../templates/bytes/key-value/key-scan.js";
import { keySearch } from "../../../../templates/bytes/key-value/key-search.js";
import {
  createPairList,
  fillPairs,
  findRepeatedPair,
} from "../../../../templates/bytes/key-value/pair-list.js";
import {
  createQuoting,
  listQuotedPairs,
  quotedPairs,
  unquoting,
} from "../../../../templates/bytes/key-value/quoted-pairs.js";
import { pairsBetweenText } from "../../../../templates/bytes/key-value/text-pairs.js";
import { createMemory, decodeText } from "../../../../templates/bytes/memory.js";
import {
  createOutput,
  flushOutput,
  takeOutput,
  writeText,
} from "../../../../templates/bytes/output/output.js";
import {
  queueRow,
  rowQueue,
  setIntegerCell,
  setSpanCell,
  writeCells,
} from "../../../../templates/bytes/output/row-queue.js";
import { listByte } from "../../../../templates/bytes/spans/searches.js";
import { fuzz, textOf } from "../../../support/fuzz.js";
import { evaluate, generate, jsonLines, pushBytes } from "../../../support/modules.js";

const memory = createMemory();

function freeTables() {
  memory.bytes.fill(0, 64 * 1024, memory.tablesEnd);
  memory.tablesEnd = 64 * 1024;
}

/** Puts a text in the memory, between bytes that a scan must not take for part of it. */
function place(text, around = "") {
  const start = memory.inputAt + Buffer.byteLength(around);
  memory.bytes.set(Buffer.from(around + text + around), memory.inputAt);
  return [start, start + Buffer.byteLength(text)];
}

const LONG = "upstream_response_time_in_milliseconds";
const KEYS = [
  "a",
  "ab",
  "é",
  "user",
  "user_agent",
  "a;b",
  ...[14, 15, 16, 17, 31, 32, 33].map((size) => LONG.slice(0, size)),
];
const pair = fc.tuple(
  fc.constantFrom("", "", "", "=", "x"),
  fc.constantFrom(...KEYS, ""),
  fc.constantFrom("=", "=", "=", "", "==", "=>", "~"),
  textOf([..."1é=", "ab", "x".repeat(15)], 3),
);

/** Scans texts as one batch, with `around` between them, and gives the text of each value. */
function scanBatch({ width, scanTexts }, texts, around) {
  const stride = width + 2;
  const first = texts.length * stride + 2;
  memory.picks.fill(7, 0, first);
  let at = memory.inputAt;
  texts.forEach((text, i) => {
    const start = at + Buffer.byteLength(around);
    at += Buffer.from(memory.bytes.buffer).write(`${around}${text ?? ""}${around}`, at);
    memory.picks.set(text === null ? [-1, -1] : [start, start + Buffer.byteLength(text)], first + 2 * i);
  });
  scanTexts(first, texts.length, stride);
  return texts.map((_, row) =>
    Array.from({ length: width / 2 }, (_, slot) => {
      const [start, end] = memory.picks.subarray(row * stride + 2 * slot);
      return end < 0 ? start : decodeText(memory.bytes, start, end);
    }),
  );
}

const pairs = fc.oneof(...[3, 12, 12, 70].map((maxLength) => fc.array(pair, { maxLength, size: "max" })));

fuzz(
  "the key kernels find what the general reader finds",
  2000,
  fc.property(
    fc.array(fc.option(pairs), { minLength: 1, maxLength: 3 }),
    fc.shuffledSubarray(KEYS, { minLength: 1, maxLength: 5 }),
    fc.constantFrom(
      { rules: "KEYVALUE" },
      { rules: "PARSE_KV" },
      { rules: "STR_TO_MAP" },
      { rules: "STR_TO_MAP", findsPresence: true },
      { rules: "STR_TO_MAP", separators: ["=>"] },
      { rules: "STR_TO_MAP", separators: ["=", "~"] },
      { rules: "MULTI_KEYVALUE" },
      { rules: "MULTI_KEYVALUE", separators: ["=", "~", ">"] },
    ),
    fc.constantFrom(";", ";", ";", "&&", "xx", "x1x"),
    fc.constantFrom("", "=1;a=2;user", ";ab=;"),
    (rows, keys, rules, delimiter, around) => {
      freeTables();
      const query = { separators: ["="], keys, ...rules };
      const texts = rows.map((row) => row && row.map((parts) => parts.join("")).join(delimiter));
      const lister = delimiter === ";" ? pairsBetween(memory, 0x3b) : pairsBetweenText(memory, delimiter);
      const general = { width: 2 * keys.length, scanTexts: readKeys(keyRules(memory, query), lister) };
      const expected = scanBatch(general, texts, around);
      expect(scanBatch(keyMatch(memory, query, lister), texts, around)).toEqual(expected);
      expect(memory.tablesEnd).toBeGreaterThan(64 * 1024);
      if (delimiter === ";" && query.separators.length === 1 && query.rules !== "MULTI_KEYVALUE")
        expect(scanBatch(keySearch(memory, query, 0x3b), texts, around)).toEqual(expected);
    },
  ),
);

test("keys that have no room for a table are found all the same", () => {
  const own = createMemory();
  const keys = Array.from({ length: 5000 }, (_, i) => `k${i}`);
  const scan = keyMatch(own, { rules: "KEYVALUE", separators: ["="], keys }, pairsBetween(own, 0x3b));
  const length = Buffer.from(own.bytes.buffer).write("k4999=x;k0=y", own.inputAt);
  findKeys(scan, own.inputAt, own.inputAt + length);
  const values = [0, 4999].map((slot) => decodeText(own.bytes, own.picks[2 * slot], own.picks[2 * slot + 1]));
  expect([own.tablesEnd, values, own.picks[2]]).toEqual([64 * 1024, ["y", "x"], -1]);
});

const quoting = createQuoting(memory, 0x20, 0x3d, 0x22);
const filler = fc.nat(70).map((size) => "k".repeat(size));
const quotedPair = fc
  .tuple(filler, textOf([..." =x", '\\"', "\\\\", "\\n"], 12))
  .map(([key, value]) => `${key}="${value}" `);

fuzz(
  "quoted pairs are listed by bits as they are one by one",
  3000,
  fc.property(
    fc.array(fc.oneof(quotedPair, filler, textOf([...' ="\\'], 3)), { maxLength: 8 }),
    fc.constantFrom("", '\\" ="'),
    (parts, around) => {
      const [start, end] = place(parts.join(""), around);
      const listed = (how) => [...memory.marks.subarray(0, listQuotedPairs(how, start, end))];
      expect(listed(quoting)).toEqual(listed({ ...quoting, kernels: undefined }));
    },
  ),
);

fuzz(
  "quoted values are found and unquoted by the kernels as they are without",
  1000,
  fc.property(
    fc.array(textOf(["a=", "b=", 'a="', '"', " ", " ", "\\", "n", "x".repeat(20)], 16), {
      minLength: 1,
      maxLength: 3,
    }),
    (texts) => {
      freeTables();
      const query = { rules: "PARSE_KV", separators: ["="], keys: ["a", "b"] };
      const [quick, general] = [quoting, { ...quoting, kernels: undefined }].map((how) =>
        scanBatch(unquoting(how, keyMatch(memory, query, quotedPairs(how))), texts, '\\"'),
      );
      expect(quick).toEqual(general);
    },
  ),
);

const cell = fc.oneof(
  textOf([...'a,;"\\\n\r\té', "x".repeat(15), "x".repeat(15)], 5),
  fc.constant(null),
  fc.integer(),
  fc.nat(200_000_000),
);

function setCells(cells, at, values, first) {
  values.forEach((value, i) => {
    const start = memory.inputAt + 100 * (first + i);
    if (typeof value !== "string") setIntegerCell(cells, at + 2 * i, value);
    else setSpanCell(cells, at + 2 * i, start, start + Buffer.from(memory.bytes.buffer).write(value, start));
  });
}

function csvLine(values) {
  const output = createOutput(memory, () => {});
  values.forEach((value, i) => {
    if (i > 0) writeText(output, ";");
    if (value !== null) writeCsvText(output, `${value}`, 0x3b);
  });
  return Buffer.from(takeOutput(output)).toString();
}

const NAMES = ["a", 'é"', LONG];
const jsonLine = (values) => JSON.stringify(Object.fromEntries(values.map((value, i) => [NAMES[i], value])));
const room = fc.oneof(fc.nat(100), fc.constant(50_000));

fuzz(
  "cells are written as their texts are, also where the buffer ends",
  500,
  fc.property(fc.array(cell, { minLength: 1, maxLength: 5 }), room, (values, left) => {
    const expected = csvLine(values);
    const output = createOutput(memory, () => {});
    setCells(memory.picks, 0, values, 0);
    const before = (output.at = output.limit - left) - memory.outputAt;
    writeCells(csvRows(output, values.length, 0x3b));
    expect(output.at).toBeLessThan(output.limit + 32);
    expect(Buffer.from(takeOutput(output).subarray(before)).toString()).toBe(expected);
  }),
);

fuzz(
  "queued rows are written in order, as CSV and as JSON",
  500,
  fc.property(
    fc.array(fc.tuple(cell, cell, cell), { minLength: 1 }),
    room,
    fc.boolean(),
    (rows, left, isCsv) => {
      freeTables();
      const expected = rows.map((row) => `${(isCsv ? csvLine : jsonLine)(row)}\n`).join("");
      const chunks = [];
      const output = createOutput(memory, (chunk) => chunks.push(chunk));
      const queue = rowQueue(isCsv ? csvRows(output, 3, 0x3b) : jsonRows(output, NAMES));
      const before = (output.at = output.limit - left) - memory.outputAt;
      rows.forEach((row, i) => {
        setCells(queue.cells, queue.end, row, 3 * i);
        queueRow(queue);
      });
      flushOutput(output);
      expect(Buffer.concat(chunks).subarray(before).toString()).toBe(expected);
    },
  ),
);

const mapSyntax = fc.record({
  gap: fc.constant(1),
  separator: fc.constantFrom("=", "=", "=>").map((text) => Buffer.from(text)),
  keepsTrailingPairs: fc.boolean(),
  emptyTextIsEmptyMap: fc.constant(false),
  emptyValueIsNull: fc.boolean(),
});
const distinctPairs = (count) => Array.from({ length: count }, (_, i) => `k${i}=${i};`).join("");

fuzz(
  "a list of pairs holds what a Map would, and is written as JSON",
  1000,
  fc.property(
    fc.array(fc.tuple(pair, fc.constantFrom("", "", "", "", '"', "\\", "\t")), {
      minLength: 1,
      maxLength: 8,
    }),
    fc.constantFrom(0, 0, 0, 0, 45, 252).map(distinctPairs),
    mapSyntax,
    (pairs, filler, syntax) => {
      freeTables();
      const texts = (filler + pairs.map((parts) => parts.flat().join("")).join(";")).split(";");
      const [start, end] = place(texts.join(";"), "=");
      while (!syntax.keepsTrailingPairs && texts.at(-1) === "") texts.pop();
      const entries = texts.map((text) => {
        const [key, ...rest] = text.split(syntax.separator.toString());
        const value = rest.join(syntax.separator.toString());
        return [key, rest.length === 0 || (syntax.emptyValueIsNull && value === "") ? null : value];
      });
      const keys = entries.map(([key]) => key);
      const json = `{${[...new Map(entries)].map((entry) => entry.map((each) => JSON.stringify(each)).join(":")).join()}}`;
      const list = createPairList(memory, syntax);
      for (const each of [list, { ...list, table: undefined }]) {
        const output = createOutput(memory, () => {});
        const repeated = findRepeatedPair(each, start, listByte(memory, start, end, 0x3b));
        fillPairs(each, start, listByte(memory, start, end, 0x3b));
        writeJsonPairs(output, each);
        expect(each.repeated).toBe(repeated);
        expect([Buffer.from(takeOutput(output)).toString(), repeated]).toEqual([
          json,
          keys.find((key, i) => keys.indexOf(key) < i) ?? null,
        ]);
      }
    },
  ),
);

const TEXTS = ["a=1;b;c=", "", null, "a=1;b=2;a=3", `é=${"x".repeat(300_000)};b=2`, 'a="1;2";;'];

test.each([
  ["flink", "SELECT k FROM t, UNNEST(MAP_KEYS(#)) AS u(k)"],
  ["flink", "SELECT v, CARDINALITY(MAP_KEYS(#)) FROM t LEFT JOIN UNNEST(MAP_VALUES(#)) AS u(v) ON TRUE"],
  ["flink", "SELECT k, v, n FROM t, UNNEST(MAP_ENTRIES(#)) WITH ORDINALITY AS u(k, v, n)"],
  ["flink", "SELECT k, v FROM t LEFT JOIN UNNEST(PARSE_KV(s, ';')) AS u(k, v) ON TRUE"],
  ["spark", "SELECT posexplode_outer(#) FROM t"],
  ["spark", "SELECT explode(ks) FROM (SELECT map_keys(#) AS ks FROM t)"],
  ["spark", "SELECT inline_outer(map_entries(#)) FROM t"],
])("in %s, %s builds no map on bytes, and gives what rows give", async (dialect, query) => {
  const code = await generate(
    `CREATE TABLE t (s STRING) WITH ('format' = 'json'); ${query.replaceAll("#", "STR_TO_MAP(s, ';', '=')")}`,
    { dialect },
  );
  const [module, failed] = [evaluate(code), []];
  const options = { onError: ({ message }) => failed.push(message) };
  const expected = [
    module.run(
      TEXTS.map((s) => ({ s })),
      options,
    ),
    failed.splice(0),
  ];
  const lines = TEXTS.map((s) => Buffer.from(`${JSON.stringify({ s })}\n`));
  expect([jsonLines(pushBytes(module, lines, options)), failed]).toEqual(expected);
  expect(code).not.toContain("decodePairs");
});
