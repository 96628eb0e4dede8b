// The kernels that find keys and write cells, each held to the general code that it stands in for.
import fc from "fast-check";
import { expect, test } from "vitest";
import { setIntegerCell, setSpanCell, writeCsvCells, writeCsvText } from "../templates/bytes/csv-output.js";
import { writeJsonPairs } from "../templates/bytes/json-output.js";
import { createKeyScan, matchKeys, readKeys, searchKeys } from "../templates/bytes/key-scan.js";
import { createMemory, decodeText } from "../templates/bytes/memory.js";
import { createOutput, takeOutput, writeText } from "../templates/bytes/output.js";
import { createPairList, fillPairs } from "../templates/bytes/pair-list.js";
import { createQuoting, listQuotedPairs } from "../templates/bytes/quoted-pairs.js";
import { listBytes } from "../templates/bytes/spans.js";
import { fuzz, textOf } from "./support/fuzz.js";
import { evaluate, generate, jsonLines, pushBytes } from "./support/modules.js";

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

fuzz(
  "the key kernels find what the general reader finds",
  3000,
  fc.property(
    fc.oneof(...[12, 12, 70].map((maxLength) => fc.array(pair, { maxLength, size: "max" }))),
    fc.shuffledSubarray(KEYS, { minLength: 1, maxLength: 5 }),
    fc.constantFrom(
      { rules: "KEYVALUE" },
      { rules: "PARSE_KV" },
      { rules: "STR_TO_MAP" },
      { rules: "STR_TO_MAP", findsPresence: true },
      { rules: "STR_TO_MAP", separators: ["=>"] },
      { rules: "STR_TO_MAP", separators: ["=", "~"] },
      { rules: "MULTI_KEYVALUE" },
    ),
    fc.constantFrom(";", ";", "&&"),
    fc.constantFrom("", "=1;a=2;user", ";ab=;"),
    (pairs, keys, query, delimiter, around) => {
      freeTables();
      const scan = createKeyScan(memory, { separators: ["="], keys, ...query });
      const [start, end] = place(pairs.map((parts) => parts.join("")).join(delimiter), around);
      const count = listBytes(memory, start, end, Buffer.from(delimiter));
      const found = (find) => (
        memory.picks.fill(7, 0, 20),
        find(),
        [...memory.picks.subarray(0, 2 * keys.length)]
      );
      const expected = found(() => readKeys(scan, start, count, delimiter.length));
      expect(scan.table).toBeDefined();
      expect(found(() => matchKeys(scan, start, count, delimiter.length))).toEqual(expected);
      if (delimiter === ";") expect(found(() => searchKeys(scan, start, end, 0x3b))).toEqual(expected);
    },
  ),
);

test("keys that have no room for a table are found all the same", () => {
  const own = createMemory();
  const scan = createKeyScan(own, {
    rules: "KEYVALUE",
    separators: ["="],
    keys: Array.from({ length: 5000 }, (_, i) => `k${i}`),
  });
  const length = Buffer.from(own.bytes.buffer).write("k4999=x;k0=y", own.inputAt);
  searchKeys(scan, own.inputAt, own.inputAt + length, 0x3b);
  const values = [0, 4999].map((slot) => decodeText(own.bytes, own.picks[2 * slot], own.picks[2 * slot + 1]));
  expect([scan.table, values, own.picks[2]]).toEqual([undefined, ["y", "x"], -1]);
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
  "well-formed quoted pairs need no second reading",
  300,
  fc.property(fc.array(quotedPair, { maxLength: 6 }), (pairs) => {
    expect(quoting.kernels.list(...place(pairs.join("")), 0x20, 0x3d, 0x22)).toBe(pairs.length + 1);
  }),
);

fuzz(
  "a row of cells is written as its texts are, also where the buffer ends",
  1000,
  fc.property(
    fc.array(fc.oneof(textOf([...'a,;"\n\r\té', "x".repeat(15)], 5), fc.constant(null), fc.integer()), {
      minLength: 1,
      maxLength: 5,
    }),
    fc.oneof(fc.nat(100), fc.constant(5000)),
    (values, room) => {
      const output = createOutput(memory, () => {});
      values.forEach((value, i) => {
        if (i > 0) writeText(output, ";");
        if (value !== null) writeCsvText(output, `${value}`, 0x3b);
      });
      const expected = takeOutput(output);
      values.forEach((value, i) => {
        const start = memory.inputAt + 100 * i;
        if (typeof value !== "string") setIntegerCell(memory.picks, 2 * i, value);
        else
          setSpanCell(
            memory.picks,
            2 * i,
            start,
            start + Buffer.from(memory.bytes.buffer).write(value, start),
          );
      });
      const before = (output.at = output.limit - room) - memory.outputAt;
      writeCsvCells(output, values.length, 0x3b);
      expect(output.at).toBeLessThan(output.limit + 32);
      expect([...takeOutput(output).subarray(before)]).toEqual([...expected]);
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
        fillPairs(each, start, memory.list(start, end, 0x3b));
        writeJsonPairs(output, each);
        expect([Buffer.from(takeOutput(output)).toString(), each.repeated]).toEqual([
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
