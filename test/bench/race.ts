import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { drawChart } from "./chart.js";
import { dataFile, WORK } from "./data.js";
import { digest } from "./digest.js";
import { installPeers, PEERS, rowkiln } from "./engines.js";
import { bestOf, printRow, printTable } from "./measure.js";
import { SETS } from "./workloads.js";

const ENGINES = { ...PEERS, rowkiln };
/** A peer that takes this many times as long as the other runs no more, since only the faster one counts. */
const BEATEN = 1.5;

const fastestPeer = (best) => Math.min(...Object.keys(PEERS).map((name) => best[name].seconds));

/** Each engine's best run. They take turns, and the rows of their first runs are compared. */
function contest(workload, options) {
  for (const file of workload.files) dataFile(file, options.rows);
  const folder = mkdtempSync(join(WORK, `${workload.name}-`));
  const [best, digests] = [{}, {}];
  for (let run = 0; run < options.runs; run++) {
    for (const [name, engine] of Object.entries(ENGINES)) {
      if (run > 0 && name in PEERS && best[name].seconds > BEATEN * fastestPeer(best)) continue;
      const output = join(folder, `${name}.${workload.format}`);
      rmSync(output, { force: true });
      const result = engine(workload, output, options);
      if (run === 0 || result.seconds < best[name].seconds) best[name] = result;
      digests[name] ??= digest(output, workload.isOrdered);
    }
  }
  if (new Set(Object.values(digests)).size > 1)
    throw new Error(`the rows in ${folder} differ: ${JSON.stringify(digests)}`);
  rmSync(folder, { recursive: true });
  return best;
}

function summaryOf(title, ratios) {
  const mean = Math.exp(ratios.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / ratios.length);
  const worst = ratios.reduce((least, each) => (each.ratio < least.ratio ? each : least));
  return [title, ratios.length, mean, `${worst.ratio.toFixed(2)} (${worst.name})`];
}

export function race(options) {
  installPeers();
  const names = Object.keys(ENGINES);
  printTable(
    `${options.rows} rows on ${options.threads} thread(s), the best of ${options.runs} run(s)`,
    [
      "workload",
      "dialect",
      ...names.map((name) => `${name}, s`),
      "times as fast",
      ...names.map((name) => `${name}, MB`),
    ],
    [],
  );
  const [ratios, failed] = [[], []];
  for (const workload of options.workloads) {
    const { name, dialect } = workload;
    try {
      const best = contest(workload, options);
      const ratio = fastestPeer(best) / best.rowkiln.seconds;
      const column = (field) => names.map((engine) => best[engine][field]);
      printRow([name, dialect, ...column("seconds"), ratio, ...column("megabytes")]);
      ratios.push({ name, ratio });
    } catch (error) {
      console.error(`${name}: ${error.message}`);
      failed.push(name);
    }
  }
  // A mean that left out the failures would flatter.
  if (failed.length > 0) throw new Error(`No summary, since these failed: ${failed.join(", ")}`);
  const subsets = Object.entries(SETS).map(([title, members]) => [
    title,
    ratios.filter(({ name }) => members.includes(name)),
  ]);
  printTable(
    "Times as fast as the faster peer",
    ["set", "workloads", "geometric mean", "worst"],
    [...subsets, ["all", ratios]]
      .filter(([, some]) => some.length > 0)
      .map(([title, some]) => summaryOf(title, some)),
  );
  if (options.chart) writeFileSync(options.chart, drawChart(ratios));
}

export function memory(options) {
  const sizes = [Math.ceil(options.rows / 10), options.rows];
  function peakOf(workload, rows) {
    const output = join(WORK, `memory.${workload.format}`);
    const run = rowkiln(workload, output, { ...options, rows });
    rmSync(output);
    return run;
  }
  printTable(
    "Peak MB as the input grows",
    ["workload", ...sizes.map((rows) => `${rows} rows`)],
    options.workloads.map((workload) => [
      workload.name,
      ...sizes.map((rows) => bestOf(2, [() => peakOf(workload, rows)])[0].megabytes),
    ]),
  );
}
