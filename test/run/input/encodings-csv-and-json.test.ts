import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { folderWith, rowkiln } from "../../support/cli.js";
import { refusal, runOn, selectAll } from "../../support/files.js";

const PEOPLE = selectAll("id INT, name STRING");
const ROWS = [
  [1, "Zoë €"],
  [2, "a\u2028b"],
];
const utf16 = (text) => Buffer.from(text, "utf16le");
const windows1252 = (text) => Buffer.from(text.replace("€", "\x80").replace("\u2028", ""), "latin1");

describe.each([
  [
    "t.log",
    selectAll("line STRING", "'format' = 'raw'"),
    "Zoë €\na\u2028b\n",
    ROWS.map(([, name]) => [name]),
  ],
  ["t.csv", PEOPLE, "id,name\n1,Zoë €\n\n2,a\u2028b\n", ROWS],
  ["t.jsonl", PEOPLE, '{"id":1,"name":"Zoë €"}\n\n{"id":2,"name":"a\u2028b"}\n', ROWS],
])("%s", (name, sql, text, rows) => {
  test.each([
    ["with a byte order mark and CRLF", `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["with CR and no last line end", text.trimEnd().replaceAll("\n", "\r")],
    ["in UTF-16, as Windows saves it", utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
    ["in big-endian UTF-16, compressed", gzipSync(utf16(`\ufeff${text}`).swap16())],
  ])("%s", async (_, content) => {
    expect(await runOn(sql, name, content)).toMatchObject({ status: 0, stderr: "", rows });
  });

  test("may be empty", async () => {
    expect(await runOn(sql, name, "")).toMatchObject({ status: 0, stderr: "", rows: [] });
  });

  test("in another encoding is refused until that is named", async () => {
    const strictly = ["--invalid-bytes", "fail"];
    expect(await runOn(sql, name, windows1252(text), strictly)).toMatchObject({
      ...refusal("--encoding"),
      rows: [],
    });
    expect((await runOn(sql, name, windows1252(text), ["--encoding", "latin1"])).rows[0]).toEqual(rows[0]);
  });
});

test("a stray CR stays in a line of a file that has line feeds", async () => {
  expect((await runOn(selectAll("line STRING", "'format' = 'raw'"), "t.log", "a\rb\nc\n")).rows).toEqual([
    ["a\rb"],
    ["c"],
  ]);
});

test.each([
  [gzipSync("1,a\n".repeat(9)).subarray(0, -9), [], "cut off or damaged"],
  [Buffer.from("PK\x03\x04\n1,a\n"), ["--on-error", "skip"], "zip or xlsx"],
  [utf16("\ufeffid,name\n1,a\n2,\ud800b\n"), [], "t.csv:3 error[bad-row]: the text is not utf-16le"],
])("a file that can't be decoded is refused: %#", async (content, flags, reason) => {
  expect(await runOn(PEOPLE, "t.csv", content, flags)).toMatchObject(refusal(reason));
});

test("globs, folders and stdin are read like one file", async () => {
  const path = folderWith({
    "a/1.csv": "id,name\n1,a",
    "a/b/2.csv.gz": gzipSync("name;id\nb;2"),
    "c/3.csv": "3,c",
    "c/4.jsonl": "{}",
  });
  const ids = (input, stdin = "") =>
    rowkiln(
      [
        "run",
        "-e",
        `CREATE TABLE t (id INT, name STRING) WITH (${stdin && "'format' = 'csv'"}); SELECT id FROM t`,
        "--input",
        `t=${input}`,
        "--format",
        "csv",
      ],
      { stdin },
    );
  expect((await ids(path("a"))).stdout).toBe("id\n1\n2\n");
  expect((await ids(path("**/*.csv"))).stdout).toBe("id\n1\n3\n");
  expect((await ids("-", gzipSync(utf16("id,name\r\n5,e")))).stdout).toBe("id\n5\n");
  expect(await ids(path("*.csv"))).toMatchObject(refusal("no file matches"));
  expect(await ids(path("c"), "x")).toMatchObject(refusal("4.jsonl as csv"));
});

describe("CSV", () => {
  const rows = [
    [1, "007"],
    [2, "a,b;c"],
  ];

  test.each([
    ["semicolons", 'id;name\n1;007\n2;"a,b;c"', ""],
    ["tabs", "id\tname\n1\t007\n2\ta,b;c", ""],
    ["pipes, and other columns", "x| NAME |Id\n|007|1\n|a,b;c|2", ""],
    ["sep=", "sep=:\r\nid:name\r\n1:007\r\n2:a,b;c", ""],
    ["CR CR LF", 'id,name\r\r\n1,007\r\r\n2,"a,b;c"\r\r\n', ""],
    ["a title", 'People,\nAs of May; by id\n\nid,name\n1,007\n2,"a,b;c"', "skipped 2 lines above a header"],
    ["rows of only separators", 'id,name\n1,007\n,\n2,"a,b;c"\n,,,\n', "skipped 2 rows of only separators"],
  ])("with %s", async (_, text, note) => {
    expect(await runOn(PEOPLE, "t.csv", text)).toMatchObject({
      status: 0,
      rows,
      stderr: note && expect.stringContaining(note),
    });
  });

  test.each([
    ["first_name STRING", "", "First Name,x\na,b", [["a"]]],
    ["a INT", "", "a\n1\n\n2\n", [[1], [null], [2]]],
    ["a INT, b INT", "'csv.empty-rows' = 'keep'", "a,b\n,\n", [[null, null]]],
    ["a INT, b STRING", "", '"",""\n', [[null, ""]]],
    [
      "a INT, b STRING",
      "",
      'a,b\r1,"x\ny\rz"\r2,w',
      [
        [1, "x\ny\rz"],
        [2, "w"],
      ],
    ],
  ])("(%s) WITH (%s) reads %j", async (columns, options, text, expected) => {
    expect(await runOn(selectAll(columns, options), "t.csv", text)).toMatchObject({
      status: 0,
      stderr: "",
      rows: expected,
    });
  });

  test.each([
    ["Title\nid;nom\n1;a", 't.csv:2 error[bad-row]: the header "id, nom" has no column `name`'],
    ["1;a\n2;b", `if ";" separates them, set 'csv.field-delimiter'`],
  ])("refuses %j", async (text, reason) => {
    expect(await runOn(PEOPLE, "t.csv", text)).toMatchObject(refusal(reason));
  });

  test.each(["a,b\n1,2\na,b\n", "1,2\n3,4\nA,B\n"])(
    "points out a header among the rows of %j",
    async (text) => {
      expect(await runOn(selectAll("a STRING, b STRING"), "t.csv", text)).toMatchObject(
        refusal("t.csv:3 warning[repeated-header]", 0),
      );
    },
  );

  const column = (type, cells, options = "") =>
    runOn(selectAll(`v ${type}`, options), "t.csv", `x;v\n${cells.map((cell) => `;${cell}\n`).join("")}`);

  test.each([
    ["DOUBLE", ["1,5", "-1.234,5", "1 234,5", "1,234", "2.5"], [1.5, -1234.5, 1234.5, 1.234, 2.5]],
    [
      "DECIMAL(12, 3)",
      ["1,234.5", "1'234.5", "1,234,567", "1.234", " "],
      [1234.5, 1234.5, 1234567, 1.234, null],
    ],
    ["BIGINT", ["1,234", "1.234.567", "12.0", "\u22125"], [1234, 1234567, 12, -5]],
    [
      "DATE",
      [
        "2024/1/31",
        "20240131",
        "31.01.2024",
        "1/31/2024",
        "31/01/2024",
        "31-Jan-2024",
        "January 31, 2024",
        "2024-01-31 00:00:00",
      ],
      Array(8).fill("2024-01-31"),
    ],
    [
      "TIMESTAMP(3)",
      ["1/31/2024 1:05 PM", "2024-01-31 13:05:00,000", "31.01.2024 13:05 UTC"],
      Array(3).fill("2024-01-31 13:05:00"),
    ],
    ["TIME", ["12:30 AM"], ["00:30:00"]],
  ])("reads other spellings of %s", async (type, cells, values) => {
    expect(await column(type, cells)).toMatchObject({ stderr: "", rows: values.map((value) => [value]) });
  });

  test.each([
    ["DOUBLE", ["1,234"], "csv.decimal-separator", ",", [1.234]],
    ["DOUBLE", ["1.234", "1,5"], "csv.decimal-separator", ",", [1234, 1.5]],
    ["DOUBLE", ["1,5", "1.234"], "csv.decimal-separator", ",", [1.5, 1234]],
    ["INT", ["1.234"], "csv.decimal-separator", ",", [1234]],
    ["INT", ["N/A"], "csv.null-literal", "N/A", [null]],
    ["DATE", ["01/02/2024"], "csv.date-format", "dd/MM/yyyy", ["2024-02-01"]],
    ["TIMESTAMP(0)", ["1/2/24 3:04"], "csv.timestamp-format", "M/d/yy H:mm", ["2024-01-02 03:04:00"]],
  ])("%s %j is refused until %s settles it", async (type, cells, option, value, values) => {
    expect(await column(type, cells)).toMatchObject(refusal(option));
    expect((await column(type, cells, `'${option}' = '${value}'`)).rows.flat()).toEqual(values);
  });
});

describe("JSON", () => {
  const objects = ROWS.map(([id, name]) => ({ id, extra: [{ id: 9 }], name }));

  test.each([
    ["an array", JSON.stringify(objects)],
    ["written by a tool that has only doubles", JSON.stringify(objects).replace(":1,", ":1.0,")],
    ["a pretty array", JSON.stringify(objects, null, 2)],
    ["pretty objects", objects.map((each) => JSON.stringify(each, null, 2)).join("\n")],
  ])("may be %s", async (_, text) => {
    expect(await runOn(PEOPLE, "t.json", text)).toMatchObject({ status: 0, stderr: "", rows: ROWS });
  });

  test.each([
    ['[\n{"id":1},\n{\n"id":2},\n{"id":"x"}]', 't.json:5 error[bad-row]: column `id`: "x"'],
    ['[{"id":1},{"id":2}', "ends inside its array"],
    ['[{"id":1}{"id":2}]', "expected `,`"],
    ['[{"id":1},]', "expected an object"],
  ])("refuses %j", async (text, reason) => {
    expect(await runOn(PEOPLE, "t.json", text)).toMatchObject(refusal(reason));
  });

  test.each([
    ['{"data":[{"id":1}]}', "none of the table's columns"],
    ['{"ID":1,"name":"a"}', '"ID" is not the column `id`'],
  ])("points out that %s has other fields", async (text, note) => {
    expect(await runOn(PEOPLE, "t.json", text)).toMatchObject(refusal(note, 0));
  });

  test("pretty objects may follow an empty one", async () => {
    expect((await runOn(PEOPLE, "t.json", '{}\n{\n  "id": 2\n}')).rows).toEqual([
      [null, null],
      [2, null],
    ]);
  });

  test("a first line that is cut off takes no other line with it", async () => {
    expect((await runOn(PEOPLE, "t.json", '{"id":1,\n{"id":2}\n', ["--on-error", "skip"])).rows).toEqual([
      [2, null],
    ]);
  });

  test("keeps big integers, and __proto__ as a key", async () => {
    const line = '{"n":9007199254740993,"__proto__":"a","m":{"__proto__":12345678901234567890}}\n';
    expect(
      (await runOn(selectAll("n BIGINT, `__proto__` STRING, m MAP<STRING, DECIMAL(20, 0)>"), "t.json", line))
        .stdout,
    ).toBe(line);
  });
});
