import { execFileSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { eventFiles, WORK } from "./events.js";
import { bestOf, digest, printTable, timeNode } from "./measure.js";

const USERS = 100_000;
const TIERS = ["free", "free", "free", "team", "gold"];

/** Each is a query, given the way to look up a key. The table has every second user of the events. */
const JOINS = {
  "add a user's columns to each line": {
    input: "log",
    query: (get) =>
      `SELECT u.usr, u.name, u.tier, ${get("line", "path")} AS path FROM events JOIN users u ON ${get("line", "user")} = u.usr`,
  },
  "left join, then count by tier": {
    input: "log",
    query: (get) =>
      `SELECT u.tier, COUNT(*) AS n FROM events LEFT JOIN users u ON ${get("line", "user")} = u.usr GROUP BY u.tier`,
  },
  "plain columns of a CSV file": {
    input: "csv",
    query: () => `SELECT e.id, e.tags, u.name, u.tier FROM events e JOIN users u ON e.id % ${USERS} = u.id`,
  },
};

const TABLES = {
  log: "line STRING) WITH ('format' = 'raw'",
  csv: "id INT, tags STRING, attrs STRING",
};
const DUCKDB_OPTIONS = {
  log: "columns = {line: 'VARCHAR'}, delim = '\x01', quote = '', header = false",
  csv: "columns = {id: 'INT', tags: 'VARCHAR', attrs: 'VARCHAR'}, header = true",
};

function usersFile() {
  const path = join(WORK, "users.csv");
  const line = (_, id) => {
    const shuffled = (id * 7919) % USERS;
    return `${shuffled},u${2 * shuffled},Customer number ${id},${TIERS[id % TIERS.length]}\n`;
  };
  writeFileSync(path, `id,usr,name,tier\n${Array.from({ length: USERS }, line).join("")}`);
  return path;
}

function runOurs({ input, query }, events, users) {
  const path = join(WORK, "ours.csv");
  rmSync(path, { force: true });
  const sql = `CREATE TABLE events (${TABLES[input]}); CREATE TABLE users (id INT, usr STRING, name STRING, tier STRING);
    ${query((text, key) => `KEYVALUE(${text}, ';', '=', '${key}')`)}`;
  const files = ["--input", `events=${events}`, "--input", `users=${users}`, "--output", path];
  return { ...timeNode(["dist/cli.js", "run", "-e", sql, ...files, "--threads", "1"]), path };
}

function runDuckDb({ input, query }, events, users) {
  const path = join(WORK, "peer.csv");
  rmSync(path, { force: true });
  const sql = `COPY (WITH events AS (FROM read_csv('${events}', ${DUCKDB_OPTIONS[input]}, auto_detect = false)),
    users AS (FROM read_csv('${users}', columns = {id: 'INT', usr: 'VARCHAR', name: 'VARCHAR', tier: 'VARCHAR'}, header = true, auto_detect = false))
    ${query((text, key) => `string_split(string_split(';' || ${text}, ';${key}=')[2], ';')[1]`)}) TO '${path}'`;
  const script = `require("@duckdb/node-api").DuckDBInstance.create(":memory:", { threads: "1" })
    .then((instance) => instance.connect()).then((connection) => connection.run(process.argv[1]))`;
  return { ...timeNode(["-e", script, sql], { cwd: WORK }), path };
}

export async function joins({ rows, rounds }) {
  if (!existsSync(join(WORK, "node_modules", "@duckdb")))
    execFileSync("npm", ["install", "--silent", "--prefix", WORK, "@duckdb/node-api"], { stdio: "inherit" });
  const [folder, users] = [eventFiles(rows), usersFile()];
  const table = [];
  for (const [name, workload] of Object.entries(JOINS)) {
    const events = `${folder}/events.${workload.input}`;
    const [peer, ours] = bestOf(
      rounds,
      [runDuckDb, runOurs].map((run) => () => run(workload, events, users)),
    );
    if ((await digest(peer.path)) !== (await digest(ours.path)))
      throw new Error(`The rows of ${name} differ`);
    table.push([
      name,
      peer.seconds,
      ours.seconds,
      peer.seconds / ours.seconds,
      peer.megabytes,
      ours.megabytes,
    ]);
  }
  printTable(
    `Joined with ${USERS} users, on one core`,
    ["workload", "DuckDB, s", "rowkiln, s", "times as fast", "DuckDB, MB", "rowkiln, MB"],
    table,
  );
}
