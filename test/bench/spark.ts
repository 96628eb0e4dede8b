// The `group` workload on one standalone cluster, by rowkiln and by Spark's own str_to_map.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { startCluster } from "../integration/spark-cluster.js";
import { dataFile, WORK } from "./data.js";
import { printTable } from "./measure.js";
import { WORKLOADS } from "./workloads.js";

const [, TABLE, QUERY] = /^(.*?;)([^]*)$/.exec(WORKLOADS.group.sql);
/** Its row marks the end of a result. It reads no file, so it costs rowkiln nothing. */
const MARK = "SELECT 'done' AS mark";

const PEER = `
import json, sys
from pyspark.sql import SparkSession
spark = SparkSession.builder.getOrCreate()
spark.read.text(sys.argv[1]).toDF("line").createOrReplaceTempView("events")
for _ in range(2):
    for row in spark.sql(sys.argv[2]).collect():
        print(json.dumps(row.asDict(), separators=(",", ":")))
    print('{"mark":"done"}', flush=True)
`;

/** Runs a command that answers the query twice. Gives the seconds to the first answer, and from that to the second. */
async function timeAnswers(command, args, env) {
  const times = [performance.now()];
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe"] });
  const closed = once(child, "close");
  const rows = [];
  let log = "";
  child.stderr.on("data", (chunk) => (log += chunk));
  for await (const line of createInterface({ input: child.stdout }))
    if (line.startsWith('{"mark"')) times.push(performance.now());
    else rows.push(line);
  if ((await closed)[0] !== 0) throw new Error(`${command} failed:\n${log.slice(-4000)}`);
  return {
    first: (times[1] - times[0]) / 1000,
    second: (times[2] - times[1]) / 1000,
    rows: rows.sort().join(),
  };
}

export async function spark({ rows, runs }) {
  const logOf = (count) => dataFile("events.log", count);
  const [log, peer] = [logOf(rows), join(WORK, "peer.py")];
  writeFileSync(peer, PEER);
  const { url, env, stop } = await startCluster();
  const script = [`${TABLE} ${QUERY}`, MARK, QUERY, MARK].join(";");
  const runOurs = (path, master) =>
    timeAnswers(
      process.execPath,
      [
        "dist/cli.js",
        "run",
        "-e",
        script,
        "--dialect=spark",
        "--format=jsonl",
        `--input=events=${path}`,
        "--engine=spark",
        `--master=${master}`,
      ],
      env,
    );
  const runPeer = () =>
    timeAnswers(join(env.SPARK_HOME, "bin/spark-submit"), ["--master", url, peer, log, QUERY], env);
  const [theirs, ours] = [[], []];
  try {
    // This fills rowkiln's cache with the driver's jar.
    await runOurs(logOf(10), "local");
    for (let round = 0; round < runs; round++) {
      theirs.push(await runPeer());
      ours.push(await runOurs(log, url));
      if (ours[round].rows !== theirs[round].rows) throw new Error("The rows of group differ");
    }
  } finally {
    await stop();
  }
  printTable(
    `group, on ${rows} rows and two workers of one core each`,
    ["", "Spark SQL, s", "rowkiln on Spark, s", "times as fast"],
    Object.entries({
      first: "from the command to the result",
      second: "the query again, in that application",
    }).map(([key, label]) => {
      const [peerTime, ourTime] = [theirs, ours].map((times) => Math.min(...times.map((time) => time[key])));
      return [label, peerTime, ourTime, peerTime / ourTime];
    }),
  );
}
