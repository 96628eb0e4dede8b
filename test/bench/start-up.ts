import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { WORK } from "./data.js";
import { bestOf, printTable, timeNode } from "./measure.js";
import { SETS, WORKLOADS } from "./workloads.js";

function generating(count) {
  const [folder, out] = [join(WORK, `queries-${count}`), join(WORK, "generated")];
  const scripts = SETS["key-value"].map((name) => WORKLOADS[name].sql);
  mkdirSync(folder, { recursive: true });
  for (let i = 0; i < count; i++)
    writeFileSync(
      join(folder, `query${i}.sql`),
      scripts[i % scripts.length].replaceAll("events", `events${i}`),
    );
  return () => {
    rmSync(out, { recursive: true, force: true });
    return timeNode(["dist/cli.js", "generate", folder, "--out", out]);
  };
}

export function startUp({ runs }) {
  const small = ["dist/cli.js", "run", "fixtures/examples/errors.sql", "--format", "csv"];
  const [bare, repeated, first] = bestOf(runs + 4, [
    () => timeNode(["-e", "0"]),
    () => timeNode(small),
    () => timeNode(small, { env: { ROWKILN_CACHE: "off" } }),
  ]);
  const [one, hundred] = bestOf(runs, [generating(1), generating(100)]);
  printTable(
    "Starting",
    ["command", "seconds", "ratio"],
    [
      ["`node -e 0`", bare.seconds, 1],
      ["a repeated `run` of a small query", repeated.seconds, repeated.seconds / bare.seconds],
      ["its first `run`", first.seconds, first.seconds / bare.seconds],
      ["`generate`, one query", one.seconds, 1],
      ["`generate`, 100 queries", hundred.seconds, hundred.seconds / one.seconds],
    ],
  );
}
