import fc from "fast-check";
import { expect, test } from "vitest";
import { csvFormat } from "../../templates/bytes/csv/csv-format.js";
import { customCell, customSyntax } from "../../templates/bytes/csv/csv-quoting.js";
import { linesContaining, rawFormat } from "../../templates/bytes/input/raw-format.js";
import { createReader } from "../../templates/bytes/input/reader.js";
import { standardNumber, standardTimestamp } from "../../templates/bytes/input/spellings.js";
import { jsonFormat } from "../../templates/bytes/json/json-format.js";

import { createMemory, decodeText } from "../../templates/bytes/memory.js";
import { parseTimestamp } from "../../templates/time/parse-time.js";
import { fuzz, textOf } from "../support/fuzz.js";

// One memory serves all cases, so that bytes left over from the last one are in the way.
const memory = createMemory();
const COLUMNS = ["id", "name"];
const csv = (layout = {}) =>
  csvFormat(memory, { columns: COLUMNS, wanted: COLUMNS, delimiter: 0x2c, ...layout });

/** All that a reader makes of some bytes, which come in chunks of `size`. */
function read(format, input, size = Infinity, isKept = () => true) {
  const [bytes, rows, lines, faults] = [Buffer.from(input), [], [], []];
  const cell = (i) =>
    format.cells[i] < 0 ? null : decodeText(memory.bytes, format.cells[i], format.cells[i + 1]);
  const onRow = (at) => {
    const row = Array.from({ length: (format.batch?.width ?? format.cells.length) / 2 }, (_, i) =>
      cell(at + 2 * i),
    );
    if (!isKept(row)) return;
    rows.push(row);
    lines.push(reader.progress.line);
  };
  const note = ({ line, message }) => faults.push(`${line}: ${message}`);
  const reader = createReader(format, onRow, { onError: note, onNotice: note });
  try {
    for (let at = 0; at < bytes.length; at += size) reader.push(bytes.subarray(at, at + size));
    reader.end();
  } catch (error) {
    if (error.name !== "RowError") throw error;
    note(error);
  }
  // Replaced bytes are reported a chunk ahead of the other faults.
  return { rows, lines, faults: faults.sort((a, b) => parseInt(a) - parseInt(b)) };
}

/** A cell with line breaks may happen to look like rows. */
const withoutStrayQuotes = (faults) => faults.filter((fault) => !fault.includes("a quote makes one row"));

const chunkSize = fc.constantFrom(1, 2, 3, 7, 19, Infinity);
const saving = fc.record({ eol: fc.constantFrom("\n", "\r\n", "\r"), bom: fc.boolean(), last: fc.boolean() });
const saved = (lines, { eol, bom, last }) => (bom ? "\ufeff" : "") + lines.join(eol) + (last ? eol : "");
const cellText = textOf([..."x7 ,;|\"'\\#\r\n\té\u2028", "😀", "NA"], 6);
const tableRows = fc.array(fc.tuple(fc.option(cellText), cellText), { maxLength: 6 });

fuzz(
  "a CSV file gives its rows, however it was saved and cut",
  400,
  fc.property(
    tableRows,
    saving,
    fc.constantFrom(..."\t,;|"),
    fc.constantFrom([], ["Report", ""]),
    chunkSize,
    (rows, style, delimiter, title, size) => {
      const cell = (text) =>
        text === null
          ? ""
          : /^$|["\r\n]/.test(text) || text.includes(delimiter)
            ? `"${text.replaceAll('"', '""')}"`
            : text;
      const lines = [["Name ", "extra", "ID"], ...rows.map(([id, name]) => [name, "-", id])].map((row) =>
        row.map(cell).join(delimiter),
      );
      const result = read(csv(), saved([...title, ...lines], style), size);
      expect([result.rows, withoutStrayQuotes(result.faults).length]).toEqual([rows, title.length / 2]);
    },
  ),
);

const quotings = fc.constantFrom(
  { quote: "'" },
  { quote: '"', escape: "\\", comment: "#" },
  { quote: '"', quoteEscape: "\\", trimsStart: true, trimsEnd: true },
  { quote: "", escape: "\\", nullLiteral: "\\N", keepsEmpty: true },
);

fuzz(
  "cells written under a table's options are read back under them",
  400,
  fc.property(tableRows, quotings, chunkSize, (rows, quoting, size) => {
    const lines = rows.map((row) => `${row.map((text) => customCell(text, ",", quoting, "")).join()}\n`);
    const format = csv({ syntax: customSyntax(quoting), keepsEmptyRows: true });
    const result = read(format, `id,name\n${lines.join("")}`, size);
    expect([result.rows, withoutStrayQuotes(result.faults)]).toEqual([rows, []]);
  }),
);

const layouts = fc.constantFrom(
  (objects) => objects.map((each) => JSON.stringify(each)).join("\n"),
  (objects) => objects.map((each) => JSON.stringify(each, null, 2)).join("\n"),
  (objects) => JSON.stringify(objects),
  (objects) => JSON.stringify(objects, null, "\t"),
  (objects) => `[${objects.map((each) => JSON.stringify(each)).join("\n,")}]`,
);

fuzz(
  "JSON gives its objects, however they are laid out",
  400,
  fc.property(
    fc.array(
      fc.record(
        { x: fc.jsonValue({ maxDepth: 2 }), id: cellText, name: fc.option(cellText) },
        { requiredKeys: [] },
      ),
      { maxLength: 4 },
    ),
    layouts,
    saving,
    chunkSize,
    (objects, layout, style, size) => {
      const rows = objects.map(({ id = null, name = null }) => [id, name]);
      expect(
        read(jsonFormat(memory, COLUMNS, []), saved(layout(objects).split("\n"), style), size),
      ).toMatchObject({ rows, faults: [] });
    },
  ),
);

const JSON_PIECES = [
  ...'{}[],:"\\ ',
  '"id"',
  '"id":',
  '{"id":1}',
  "1",
  "-",
  "0",
  ".5",
  "e3",
  "null",
  "true",
  "\\u00e9",
  "\\n",
];

fuzz(
  "a line is a row only if it is a JSON object",
  1000,
  fc.property(textOf(JSON_PIECES, 8), (inside) => {
    const line = `{"id":${inside}}`;
    let isValid = true;
    try {
      // Leading zeros are let through.
      JSON.parse(line.replace(/(?<![\d.\\u])0+(?=\d)/g, ""));
    } catch {
      isValid = false;
    }
    const { rows, faults } = read(jsonFormat(memory, COLUMNS), `{"id":1}\n${line}\n{}`);
    expect([rows.length, faults.length]).toEqual(isValid ? [3, 0] : [2, 1]);
  }),
);

const junk = fc
  .array(
    fc.constantFrom(
      ...[...JSON_PIECES, ..."\r\n\n\t;|#é\ufeff", "\r\n", "id", "name", "id,name", "sep=;", "error"].map(
        (text) => [...Buffer.from(text)],
      ),
      [0xe9],
      [0xff],
    ),
    { maxLength: 24, size: "max" },
  )
  .map((pieces) => pieces.flat());

const formats = fc.constantFrom(
  () => rawFormat(memory),
  () => csv(),
  () => csv({ header: true, skipLines: 1 }),
  () => csv({ columns: ["id"], wanted: ["id"] }),
  () =>
    csv({ syntax: customSyntax({ quote: '"', escape: "\\", comment: "#", trimsEnd: true }), uneven: "any" }),
  () => jsonFormat(memory, COLUMNS),
);

fuzz(
  "any bytes give the same rows and faults wherever they are cut",
  2000,
  fc.property(junk, formats, chunkSize, (bytes, format, size) => {
    expect(read(format(), bytes, size)).toEqual(read(format(), bytes));
  }),
);

const repeated = (unit) => fc.array(fc.tuple(unit, fc.constantFrom(1, 1, 1, 1, 1, 3, 40)), { maxLength: 8 });
const csvCell = fc.oneof(
  { arbitrary: fc.constantFrom("", "7", "São Paulo", "id", "name", "x".repeat(61)), weight: 4 },
  { arbitrary: cellText.map((text) => `"${text.replaceAll('"', '""')}"`), weight: 3 },
  cellText,
);
const csvLine = fc
  .tuple(csvCell, csvCell, fc.constantFrom("\n", "\n", "\r\n"))
  .map(([id, name, eol]) => [...Buffer.from(`${id},${name}${eol}`)]);
const mostlyCsv = repeated(fc.oneof({ arbitrary: csvLine, weight: 6 }, junk)).map((parts) =>
  Buffer.concat([
    Buffer.from("id,name\n"),
    ...parts.flatMap(([part, times]) => Array(times).fill(Buffer.from(part))),
  ]),
);
const nearRfc = fc
  .record(
    {
      escape: fc.constantFrom("\\", '"'),
      quoteEscape: fc.constantFrom("\\", '"'),
      nullLiteral: fc.constantFrom("", "7", '"'),
      keepsEmpty: fc.boolean(),
    },
    { requiredKeys: [] },
  )
  .map((quoting) => customSyntax({ quote: '"', ...quoting }));
const oneByOne = (format) => Object.assign(format, { batch: { ...format.batch, list: () => 0 } });

fuzz(
  "batches give what the general reader gives",
  1000,
  fc.property(
    mostlyCsv,
    fc.shuffledSubarray(["id", "name", "absent"]),
    fc.record({
      keepsEmptyRows: fc.boolean(),
      uneven: fc.constantFrom(undefined, "any"),
      syntax: fc.oneof(fc.constant(undefined), nearRfc),
    }),
    fc.constantFrom(19, 200, Infinity),
    (bytes, wanted, layout, size) => {
      expect(read(csv({ wanted, ...layout }), bytes, size)).toEqual(
        read(oneByOne(csv({ wanted, ...layout })), bytes),
      );
      expect(read(rawFormat(memory), bytes, size)).toEqual(read(oneByOne(rawFormat(memory)), bytes));
      // A prefilter may let other lines through, for the query to drop.
      const isKept = ([line]) => line.includes("name");
      expect(read(linesContaining(memory, "name"), bytes, size, isKept)).toEqual(
        read(oneByOne(rawFormat(memory)), bytes, Infinity, isKept),
      );
    },
  ),
);

test.each([
  ["fill their table", ",7\n".repeat(30_000) + "\n".repeat(30_000)],
  ["are shorter than a record", `1,2\n${"é".repeat(20_000)},"${'""\n'.repeat(20_000)}"\n3,4\n`],
  ["end inside a character or a quote", 'é東😀,"a""\nb"\n'.repeat(9000)],
])("batches that %s lose nothing", (_, rows) => {
  for (const format of [csv, () => rawFormat(memory)])
    expect(JSON.stringify(read(format(), `id,name\n${rows}`))).toBe(
      JSON.stringify(read(oneByOne(format()), `id,name\n${rows}`)),
    );
});

test("a quote after a byte order mark opens a cell in the middle of a batch", () => {
  const joined = (rows) => read(csv(), `id,name\n1,a\n\ufeff${rows}`);
  expect(joined('"2\n3,b",c\n4,d\n')).toMatchObject({
    rows: [
      ["1", "a"],
      ["2\n3,b", "c"],
      ["4", "d"],
    ],
    lines: [2, 3, 5],
  });
  expect(joined('"2,b\n3,c\n')).toMatchObject({
    rows: [["1", "a"]],
    faults: [expect.stringMatching(/^3: a quote in this record is never closed/)],
  });
});

test.each([undefined, customSyntax({ quote: '"', quoteEscape: "\\" })])(
  "a batch takes ordinary CSV whole",
  (syntax) => {
    const format = csv({ syntax });
    format.parse = () => expect.unreachable();
    expect(read(format, 'id,name\r\n1,"a, ""b""\nc"\r\n2,São Paulo\r\n,5" disk\n').rows).toHaveLength(3);
  },
);

fuzz(
  "a number or a date in another spelling is read rightly or not at all",
  500,
  fc.property(
    fc.integer({ min: -2e9, max: 2e9 }),
    fc.integer({ min: 0, max: 4 }),
    fc.date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true }),
    fc.constantFrom("en-US", "en-GB", "de-DE", "fr-FR", "de-CH", "sv-SE"),
    (digits, scale, instant, locale) => {
      const number = digits / 10 ** scale;
      const written = number.toLocaleString(locale, {
        minimumFractionDigits: scale,
        maximumFractionDigits: scale,
      });
      const plain = number.toFixed(scale);
      expect(standardNumber(plain, { state: {} })).toBe(plain);
      const standard = standardNumber(written, { state: {} });
      // Alone, 1.234 is read as the engines read it.
      if (/^-?\d{1,3}[.,]\d{3}$/.test(written) && !/^-?0/.test(written))
        expect(standard).toBe(written.includes(",") ? "" : written);
      else expect(parseFloat(standard)).toBe(number);

      const time = parseTimestamp(standardTimestamp(instant.toLocaleString(locale, { timeZone: "UTC" })), 0);
      const isAmbiguous =
        /^(en|fr)/.test(locale) &&
        instant.getUTCDate() <= 12 &&
        instant.getUTCDate() !== instant.getUTCMonth() + 1;
      expect(time).toBe(isAmbiguous ? null : 1e6 * Math.floor(instant.getTime() / 1000));
    },
  ),
);
