import { execFileSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { drawChart } from "./chart.js";
import { eventFiles, WORK } from "./events.js";
import { bestOf, digest, printTable, timeNode } from "./measure.js";
import { WORKLOADS } from "./workloads.js";

const PEER_SOURCES = {
  log: "LineAsString",
  csv: "CSVWithNames, 'id Int32, tags String'",
  jsonl: "JSONEachRow, 'id Int32, attrs String'",
};

function runOurs({ sql, input, output }, folder, threads) {
  const path = join(WORK, `ours.${output}`);
  rmSync(path, { force: true });
  const args = [
    "dist/cli.js",
    "run",
    "-e",
    sql,
    "--input",
    `events=${folder}/events.${input}`,
    "--output",
    path,
    "--threads",
    `${threads}`,
  ];
  return { ...timeNode(args, { threads }), path };
}

function runClickHouse({ peer, input, output }, folder, threads) {
  const path = join(WORK, `peer.${output}`);
  rmSync(path, { force: true });
  const parallel = Number(threads > 1);
  const query = `INSERT INTO FUNCTION file('${path}', ${output === "csv" ? "CSVWithNames" : "JSONEachRow"})
    ${peer.replace("FROM events", `FROM file('${folder}/events.${input}', ${PEER_SOURCES[input]})`)}
    SETTINGS max_threads = ${threads}, max_parsing_threads = ${threads}, input_format_parallel_parsing = ${parallel},
      output_format_parallel_formatting = ${parallel}, format_csv_null_representation = '', output_format_json_escape_forward_slashes = 0`;
  return {
    ...timeNode(["-e", 'require("chdb").query(process.argv[1])', query], { threads, cwd: WORK }),
    path,
  };
}

function readOnly({ input }, folder) {
  const script =
    "const file = fs.openSync(process.argv[1]), buffer = Buffer.alloc(1 << 17); while (fs.readSync(file, buffer));";
  return timeNode(["-e", script, `${folder}/events.${input}`]);
}

export async function race({ rows, rounds, chart }) {
  if (!existsSync(join(WORK, "node_modules", "chdb")))
    execFileSync("npm", ["install", "--silent", "--prefix", WORK, "chdb"], { stdio: "inherit" });
  const folder = eventFiles(rows);
  const ratios = [];
  for (const threads of [1, 2]) {
    const table = [];
    for (const [name, workload] of Object.entries(WORKLOADS)) {
      const [peer, ours, floor] = bestOf(
        rounds,
        [runClickHouse, runOurs, readOnly].map((run) => () => run(workload, folder, threads)),
      );
      if ((await digest(peer.path)) !== (await digest(ours.path)))
        throw new Error(`The rows of ${name} differ`);
      table.push([
        name,
        peer.seconds,
        ours.seconds,
        peer.seconds / ours.seconds,
        floor.seconds,
        peer.megabytes,
        ours.megabytes,
      ]);
      ratios.push({ name, threads, ratio: peer.seconds / ours.seconds });
    }
    printTable(
      `On ${threads} thread(s)`,
      [
        "workload",
        "ClickHouse, s",
        "rowkiln, s",
        "times as fast",
        "only reading, s",
        "ClickHouse, MB",
        "rowkiln, MB",
      ],
      table,
    );
  }
  if (chart) writeFileSync(chart, drawChart(ratios));
}

export function memory({ rows }) {
  const folders = [eventFiles(rows / 10), eventFiles(rows)];
  const table = Object.entries(WORKLOADS).map(([name, workload]) => [
    name,
    ...folders.map((folder) => bestOf(2, [() => runOurs(workload, folder, 1)])[0].megabytes),
  ]);
  printTable("Peak MB as the input grows", ["workload", `${rows / 10} rows`, `${rows} rows`], table);
}
