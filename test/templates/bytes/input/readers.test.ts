import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { jsonLines, load, pushBytes } from "../../../support/modules.js";

const table = (columns, options, select = "*") =>
  load(`CREATE TABLE t (${columns}) WITH (${options}); SELECT ${select} FROM t`);
const read = (module, input) => jsonLines(pushBytes(module, input)).map((row) => Object.values(row));

function failure(module, input) {
  try {
    return pushBytes(module, input);
  } catch (error) {
    return `${error.line}: ${error.message}`;
  }
}

describe("raw lines", async () => {
  const module = await table("line STRING", "'format' = 'raw'");

  test("lose only their line ends and a byte order mark", () => {
    expect(read(module, "\ufeffa\r\n\n\ufeff b\u2028c\t")).toEqual([["a"], [""], ["\ufeff b\u2028c\t"]]);
  });

  test("may be longer than any buffer", () => {
    const long = 'é"'.repeat(700_000);
    expect(read(module, `a\n${long}\n${"x".repeat(300_000)}\nb`)).toEqual([
      ["a"],
      [long],
      ["x".repeat(300_000)],
      ["b"],
    ]);
  });

  test("have U+FFFD for bytes that aren't UTF-8, even where a prefilter would pass over them", async () => {
    const filtered = await load(
      "CREATE TABLE t (line STRING) WITH ('format' = 'raw'); SELECT line FROM t WHERE line LIKE '%error%'",
    );
    const input = Buffer.from(`a\nb\ncaf\xe9\nerror${"\xff".repeat(300_000)}`, "latin1");
    for (const each of [module, filtered]) {
      const lines = [];
      const output = pushBytes(each, input, { onNotice: ({ line }) => lines.push(line) });
      expect([jsonLines(output).at(-1).line === `error${"\ufffd".repeat(300_000)}`, lines]).toEqual([
        true,
        [3, 4],
      ]);
      expect(() => pushBytes(each, input, { invalidBytes: "fail" })).toThrow("the text is not UTF-8");
    }
  });
});

describe("CSV", async () => {
  const module = await table("id INT, name STRING", "'format' = 'csv'");

  test.each([
    [
      "by position",
      "1,a\n2,b",
      [
        [1, "a"],
        [2, "b"],
      ],
    ],
    ["by a header, in any order and case", " Name ,x,ID\r\na,,1\r\n", [[1, "a"]]],
    [
      "NULL and the empty string",
      '2,\n1,""\n\n',
      [
        [2, null],
        [1, ""],
      ],
    ],
    [
      "quotes",
      '"1","a ""b"",\r\nc"\n2,5" disk\n',
      [
        [1, 'a "b",\r\nc'],
        [2, '5" disk'],
      ],
    ],
  ])("reads %s", (_, input, rows) => expect(read(module, input)).toEqual(rows));

  test.each([
    ['1,"a\nb"\n2\n', "3: expected 2 cells, found 1"],
    ['1,a\n2,"b\n3,c\n', "2: a quote in this record is never closed"],
    ['1,"a"b\n', "1: cell 2 doesn't end at a closing quote"],
    ["1,a\n1.5,b\n", '2: column `id`: "1.5" is not a valid INT'],
    ["id,nom\n", '1: the header "id, nom" has no column `name`'],
    ["id,name,id\n", "1: the header has the column `id` twice"],
  ])("refuses %j", (input, message) => expect(failure(module, input)).toContain(message));

  test("a bad value fails only where it is read", async () => {
    expect(read(await table("id INT, name STRING", "'format' = 'csv'", "name"), "x,a\n")).toEqual([["a"]]);
  });

  test("options force a header either way, and set the delimiter", async () => {
    expect(
      read(
        await table(
          "a STRING, b STRING",
          "'format' = 'csv', 'csv.header' = 'false', 'csv.field-delimiter' = ';'",
        ),
        "a;b,c\n",
      ),
    ).toEqual([["a", "b,c"]]);
    expect(failure(await table("a STRING", "'format' = 'csv', 'csv.header' = 'true'"), "x\n")).toContain(
      "has no column `a`",
    );
  });

  test("reads back whatever it writes, however the bytes are cut", async () => {
    const copy = await load(
      "CREATE TABLE t (a STRING, b STRING) WITH ('format' = 'csv', 'csv.empty-rows' = 'keep'); SELECT * FROM t",
      {
        format: "csv",
      },
    );
    const cell = fc.option(fc.string({ unit: fc.constantFrom(...'x,"\r\n é😀') }));
    const property = fc.property(
      fc.array(fc.record({ a: cell, b: cell })),
      fc.integer({ min: 1, max: 9 }),
      (rows, size) => {
        const bytes = Buffer.from(`a,b\n${rows.map((row) => `${Buffer.from(copy.encode(row))}\n`).join("")}`);
        const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
          bytes.subarray(i * size, (i + 1) * size),
        );
        expect(pushBytes(copy, chunks)).toBe(bytes.toString());
        for (const row of rows) expect(copy.decode(copy.encode(row))).toEqual({ ...row });
      },
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe("JSON Lines", async () => {
  const module = await table("id INT, name STRING", "'format' = 'json'");

  test.each([
    [
      "missing, extra and repeated fields",
      '{"x":{"id":[1,"]"]},"id":1,"id":2}\n \n{}',
      [
        [2, null],
        [null, null],
      ],
    ],
    ["escapes in keys and values", String.raw`{ "n\u0061me" : "\ud83d\ude00\n\/\"" }`, [[null, '😀\n/"']]],
    ["numbers in quotes, and any value as text", '{"id":"7","name":[1.50, true]}', [[7, "[1.50, true]"]]],
  ])("reads %s", (_, input, rows) => expect(read(module, input)).toEqual(rows));

  test.each([
    '{"id":1',
    '{"x":[1,}',
    '{"id":1,}',
    '{"id":1} x',
    "[1]",
    '{"x":tru}',
    '{"name":"a',
    String.raw`{"name":"\x"}`,
    '{"x":{"a" 1}}',
  ])("refuses %s", (line) => {
    expect(failure(module, `{}\n${line}\n{}\n`)).toMatch(/^2: broken JSON/);
  });

  test("finds a field among any other JSON", () => {
    const property = fc.property(fc.json(), fc.string({ unit: "grapheme" }), (other, name) => {
      expect(read(module, `{"x":${other},"name":${JSON.stringify(name)}}`)).toEqual([[null, name]]);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test("a nested STRING takes any value as its text", async () => {
    const nested = await table("m MAP<STRING, STRING>", "'format' = 'json'");
    expect(read(nested, '{"m":{"a":{"z": [1.0]},"b":2}}')).toEqual([[{ a: '{"z": [1.0]}', b: "2" }]]);
  });

  test("names the column of a bad nested value", async () => {
    const nested = await table("m MAP<STRING, ARRAY<INT>>", "'format' = 'json'");
    expect(failure(nested, '{"m":{"a":[1,"x"]}}')).toBe('1: column `m`: "x" is not a valid INT');
    expect(failure(nested, '{"m":[]}')).toBe('1: column `m`: "[]" is not a valid JSON object');
  });
});
