import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { findFunction } from "../../src/functions/catalog.js";
import { isMissing } from "../../src/functions/missing.js";

/** The engines list these as functions, and here the parser reads them. */
const SYNTAX = ["case", "when", "window", "session_window", "SOURCE_WATERMARK"];

const page = readFileSync("docs/compatibility.md", "utf8");

test.each([
  ["flink", "Flink"],
  ["spark", "Spark"],
])("the compatibility page counts and lists what %s has and we lack", (dialect, title) => {
  const builtIn = readFileSync(`fixtures/built-ins/${dialect}.txt`, "utf8").trimEnd().split("\n");
  const missing = builtIn.filter((name) => !findFunction(dialect, name) && !SYNTAX.includes(name));
  expect(missing.filter((name) => !isMissing(dialect, name))).toEqual([]);
  const [, total, implemented] = new RegExp(`^\\| ${title} [\\d.]+ \\| (\\d+) \\| (\\d+) `, "m").exec(page);
  const [table] = new RegExp(`^\\| ${title} \\| functions [^]*?\\n\\n`, "m").exec(page);
  const listed = Array.from(table.matchAll(/`(\w+)(\*?)`/g)).flatMap(([, name, star]) =>
    star ? builtIn.filter((each) => each.startsWith(name)) : name,
  );
  expect({ total: Number(total), implemented: Number(implemented), missing: listed.sort() }).toEqual({
    total: builtIn.length,
    implemented: builtIn.length - missing.length,
    missing,
  });
});
