import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { WORK } from "./data.js";

const REPORT_MEMORY = join(WORK, "report-memory.cjs");
const canPin = spawnSync("taskset", ["-c", "0", "true"]).status === 0;
mkdirSync(WORK, { recursive: true });
// On Linux, maxRSS starts at the size of the parent, which an earlier benchmark may have made large.
const PEAK =
  process.platform === "linux"
    ? String.raw`/VmHWM:\s*(\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1]`
    : "process.resourceUsage().maxRSS";
writeFileSync(
  REPORT_MEMORY,
  `const fs = require("fs"); process.on("exit", () => fs.writeSync(3, ${PEAK} + "\\n"));`,
);

/** Runs Node once, on one core unless `threads` says more. Gives the seconds and the peak MB. */
export function timeNode(args, { threads = 1, env = {}, cwd = undefined } = {}) {
  const [command, ...rest] = [
    ...(canPin && threads === 1 ? ["taskset", "-c", "0"] : []),
    process.execPath,
    "-r",
    REPORT_MEMORY,
    ...args,
  ];
  const started = performance.now();
  const { status, output } = spawnSync(command, rest, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ["ignore", "ignore", "pipe", "pipe"],
  });
  if (status !== 0) throw new Error(`node ${args.join(" ")} failed: ${output[2]}`);
  return { seconds: (performance.now() - started) / 1000, megabytes: Math.round(parseInt(output[3]) / 1024) };
}

export function timeCall(action) {
  const started = performance.now();
  action();
  return { seconds: (performance.now() - started) / 1000 };
}

/** The best result of each contender. They take turns, so that a slow spell of the machine falls on them all. */
export function bestOf(runs, contenders) {
  const results = Array.from({ length: runs }, () => contenders.map((contender) => contender()));
  return contenders.map((_, i) => results.map((round) => round[i]).sort((a, b) => a.seconds - b.seconds)[0]);
}

export function printRow(cells) {
  const texts = cells.map((cell) =>
    typeof cell === "number" && !Number.isInteger(cell) ? cell.toFixed(2) : cell,
  );
  console.log(`| ${texts.join(" | ")} |`);
}

export function printTable(title, header, rows) {
  console.log(`\n${title}\n`);
  for (const cells of [header, header.map(() => "---"), ...rows]) printRow(cells);
}
