export const HELP = `rowkiln compiles Flink and Spark SQL to standalone TypeScript.

Usage
  rowkiln init      [DIR]
  rowkiln generate  [FILE|DIR|GLOB...] [--out DIR] [--format csv|tsv|jsonl] [--emit ts|js]
                    [--check | --watch | --stdout]
  rowkiln run       FILE | -e SQL [--input TABLE=PATH|-]... [--output [TABLE=]PATH|-]...
                    [--format table|csv|tsv|jsonl] [--limit N] [--threads N]
                    [--on-error fail|skip] [--rejects PATH] [--encoding NAME]
                    [--max-record-size SIZE] [--spreadsheet] [--checkpoint FILE]
                    [--engine spark --master URL [--conf KEY=VALUE]...]
  rowkiln explain   FILE | -e SQL
  rowkiln shell     [--dialect flink|spark]
  rowkiln functions [NAME] [--dialect flink|spark]

generate, run and explain also take
  --dialect flink|spark  for scripts without a "-- dialect:" line (default: flink)
  --config FILE          instead of the nearest rowkiln.config.json
  --no-optimize          the plain version of the code, with the same results

Examples
  rowkiln generate queries --out src/generated
  rowkiln run errors.sql --input events=app.log --output errors.csv
  rowkiln run -e "SELECT STR_TO_MAP('a=1,b=2')['b'] AS b"

Exit status: 0 done; 1 bad data, or stale output under --check; 2 bad SQL or usage.
`;
