import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { folderWith } from "../../support/cli.js";
import { fetchJars, JAVA_FLAGS, run } from "./jars.js";

const FLINK = [
  ...[
    "clients",
    "table-api-java-bridge",
    "table-runtime",
    "table-planner-loader",
    "connector-base",
    "connector-files",
    "json",
    "csv",
  ].map((name) => `org.apache.flink:flink-${name}:2.2.0`),
  // These two hold what they need.
  "org.apache.flink:flink-sql-avro-confluent-registry:2.2.0!",
  "org.apache.flink:flink-sql-connector-kafka:5.0.0-2.2!",
];

/** Runs statements on real Flink 2.2, with its own Kafka connector and formats. */
export async function runFlink(statements: string[]): Promise<void> {
  const path = folderWith();
  writeFileSync(path("script.sql"), statements.join("\n;;\n"));
  const main = fileURLToPath(new URL("RunFlink.java", import.meta.url));
  const flags = [
    ...JAVA_FLAGS,
    "-Xmx1g",
    `-Djava.io.tmpdir=${path()}`,
    "--add-opens=java.base/java.util=ALL-UNNAMED",
  ];
  await run("java", [...flags, "-cp", await fetchJars(FLINK), main, path("script.sql")], {
    timeout: 280_000,
    killSignal: "SIGKILL",
  });
}
