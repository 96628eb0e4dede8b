import { strictEqual } from "node:assert";
import { events } from "./events.js";
import { loadModule } from "./load-module.js";
import { bestOf, printTable, timeCall } from "./measure.js";

function script({
  columns = "attrs STRING",
  format = "raw",
  pairs = "';'",
  separator = "'='",
  dialect = "flink",
}) {
  return `-- dialect: ${dialect}
    CREATE TABLE t (${columns}) WITH ('format' = '${format}');
    SELECT m['country'] AS country, COUNT(*) AS n, SUM(CAST(m['bytes'] AS INT)) AS total
    FROM (SELECT STR_TO_MAP(attrs, ${pairs}, ${separator}) AS m FROM t) AS parsed GROUP BY m['country']`;
}

const CSV = { columns: "id INT, tags STRING, attrs STRING", format: "csv" };
const WITH_DELIMITERS = { columns: "p STRING, s STRING, attrs STRING", format: "csv" };
const PLAIN = { line: ({ attrs }) => attrs };
const PLAIN_CSV = { ...CSV, line: ({ id, tags, attrs }) => `${id},${tags},${attrs}` };
const DELIMITER_COLUMNS = { ...WITH_DELIMITERS, line: ({ attrs }) => `;,=,${attrs}` };

/** Turns the letters of the longer values into kana, of three bytes each. */
const inKana = (attrs) =>
  attrs.replace(/(?<=(?:path|session|user_agent|ref|method|os|level)=)[^;]+/g, (value) =>
    value.replace(/./g, (letter) => String.fromCharCode(0x3041 + (letter.charCodeAt(0) % 80))),
  );

/** Each awkward case, and its plain counterpart. All give the same result. */
const CASES = {
  "multi-character delimiters": [
    {
      pairs: "'&&'",
      separator: "'=>'",
      line: ({ attrs }) => attrs.replaceAll(";", "&&").replaceAll("=", "=>"),
    },
    PLAIN,
  ],
  "character-set delimiters": [{ ...PLAIN, pairs: "'[;,]'", separator: "'[=~]'" }, PLAIN],
  "column-valued delimiters": [{ ...DELIMITER_COLUMNS, pairs: "p", separator: "s" }, DELIMITER_COLUMNS],
  "Spark's duplicate-key check": [{ ...PLAIN, dialect: "spark" }, PLAIN],
  "quoted CSV cells": [{ ...CSV, line: ({ id, tags, attrs }) => `"${id}","${tags}","${attrs}"` }, PLAIN_CSV],
  CRLF: [{ line: ({ attrs }) => `${attrs}\r` }, PLAIN],
  "mostly non-ASCII text": [{ line: ({ attrs }) => inKana(attrs) }, PLAIN],
  "a field inside CSV": [PLAIN_CSV, PLAIN],
  "a field inside JSON": [{ ...CSV, format: "json", line: (event) => JSON.stringify(event) }, PLAIN],
};

export async function cliffs({ rows, runs }) {
  const sample = [...events(rows / 10)];
  const prepared = new Map();
  async function prepare(variant) {
    const module = await loadModule(script(variant));
    const bytes = Buffer.from(sample.map((event) => `${variant.line(event)}\n`).join(""));
    return () => {
      let result = "";
      const processor = module.createByteProcessor((chunk) => (result += Buffer.from(chunk)));
      const { seconds } = timeCall(() => (processor.push(bytes), processor.end()));
      return { seconds: seconds / bytes.length, result };
    };
  }

  const table = [];
  for (const [name, variants] of Object.entries(CASES)) {
    for (const variant of variants) if (!prepared.has(variant)) prepared.set(variant, await prepare(variant));
    const [awkward, plain] = bestOf(
      runs + 4,
      variants.map((variant) => prepared.get(variant)),
    );
    strictEqual(awkward.result, plain.result);
    table.push([name, Math.round(1e-6 / awkward.seconds), awkward.seconds / plain.seconds]);
  }
  printTable(
    "Awkward input, on the group query",
    ["case", "MB/s", "time a byte, against the plain case"],
    table,
  );
}
