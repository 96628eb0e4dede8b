// npm run bench -- [race] [memory] [join] [stream] [rows] [cliffs] [growth] [start] [spark] [kafka] [--rows N] [--rounds N] [--chart FILE.svg]
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { cliffs } from "./cliffs.js";
import { growth } from "./growth.js";
import { joins } from "./join.js";
import { kafka } from "./kafka.js";
import { memory, race } from "./race.js";
import { rowPath } from "./row-path.js";
import { spark } from "./spark.js";
import { startUp } from "./start-up.js";
import { stream } from "./stream.js";

const PARTS = {
  race,
  memory,
  join: joins,
  stream,
  rows: rowPath,
  cliffs,
  growth,
  start: startUp,
  spark,
  kafka,
};
/** Real servers take minutes, so those parts run only by name. */
const USUAL = Object.keys(PARTS).filter((name) => name !== "spark" && name !== "kafka");

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rows: { type: "string", default: "2000000" },
    rounds: { type: "string", default: "3" },
    chart: { type: "string" },
  },
});

console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const name of positionals.length > 0 ? positionals : USUAL) {
  if (!(name in PARTS))
    throw new Error(`There is no part ${name}; choose from ${Object.keys(PARTS).join(", ")}`);
  await PARTS[name]({ rows: Number(values.rows), rounds: Number(values.rounds), chart: values.chart });
}
