import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluate, generate, pushBytes } from "../../support/modules.js";

const text = fc.array(fc.constantFrom(..."abé==;;,.$  \t"), { maxLength: 14 }).map((parts) => parts.join(""));
const lines = fc.sample(text, { seed: 1, numRuns: 400 });

test.each([
  ["flink", String.raw`\s*;\s*`, true],
  ["spark", String.raw`[,;]+ ?`, true],
  ["spark", String.raw`\s+`, true],
  ["flink", String.raw`(\.) *?`, true],
  ["spark", String.raw`\$+`, false],
  ["flink", String.raw`;*+;`, false],
  ["flink", String.raw`; +`, false],
])("in %s, the pairs between %s are those that the regex cuts", async (dialect, regex, isScanned) => {
  const map = `STR_TO_MAP(line, '${dialect === "spark" ? regex.replaceAll("\\", "\\\\") : regex}', '=')`;
  const table = dialect === "spark" ? "USING text" : "WITH ('format' = 'raw')";
  const sql = `CREATE TABLE t (line STRING) ${table}; SELECT ${map}['a'] AS a, ${map} AS pairs FROM t`;
  const [code, plain] = [await generate(sql, { dialect }), await generate(sql, { dialect, optimize: false })];
  expect(code.includes("One scan of")).toBe(isScanned);

  function outcome(module) {
    const failed = [];
    const options = { onError: ({ line, message }) => failed.push([line, message.split("): ")[1]]) };
    const rows = module.run(
      [...lines, null].map((line) => ({ line })),
      options,
    );
    return [rows, pushBytes(module, `${lines.join("\n")}\n`, options), failed];
  }
  expect(outcome(evaluate(code))).toEqual(outcome(evaluate(plain)));
});
