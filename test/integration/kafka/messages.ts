import { readFileSync } from "node:fs";
import { Producer } from "@platformatic/kafka";
import { transformSync } from "esbuild";
import { expect, onTestFinished, test, vi } from "vitest";
import { main } from "../../../src/index.js";
import { folderWith, rowkiln, terminal } from "../../support/cli.js";
import { ENDLESS, parseLines } from "../../support/kafka.js";
import { blocksOf } from "../../support/pages.js";
import { withPackages } from "../../support/projects.js";
import { startServer, waitUntil } from "../servers.js";
import { rowsOf, run, startRun } from "./clients.js";

const RAW = { format: "raw" };

export function messageTests(context) {
  const linesOf = async (topic, options = {}) =>
    (
      await rowsOf(
        `${context.kafka.table("t", "line STRING", { ...RAW, topic, ...options })} SELECT * FROM t`,
      )
    ).map(({ line }) => line);

  test("the recipe's consumer reads a topic from its start, and goes on after a bad message", async () => {
    const page = readFileSync("docs/recipes.md", "utf8")
      .replace("localhost:9092", context.broker.plain)
      .replace('["logs"]', '["recipe"]');
    const saved = (name) => blocksOf(page).find(({ file }) => file === name).text;
    const path = withPackages(
      folderWith({
        "package.json": '{ "type": "module" }',
        "failures.sql": saved("queries/failures.sql"),
        "consumer.js": transformSync(saved("src/consumer.ts"), { loader: "ts" }).code,
      }),
    );
    await rowkiln(["generate", path("failures.sql"), "--emit", "js", "--out", path("generated")]);
    await context.kafka.createTopic("recipe");
    await context.kafka.send("recipe", ["http.status=200", "http.status=x", "msg=down http.status=503"]);
    const consumer = startServer(process.execPath, [path("consumer.js")], path("log"));
    onTestFinished(consumer.stop);
    await consumer.waitFor(/503/);
    expect(consumer.log()).toMatch(
      /^skipped: .*"x" is not a valid INT\n\{ msg: 'down', 'http.status': 503 \}\n$/,
    );
  });

  test("a piped shell fills a topic of Avro maps, and each query stops at the topic's end", async () => {
    const stdin = `CREATE TABLE sensors (id INT, labels MAP<STRING, STRING>) WITH (
        'connector' = 'kafka', 'topic' = 'sensors', 'properties.bootstrap.servers' = '${context.broker.plain}',
        'scan.startup.mode' = 'earliest-offset', 'key.format' = 'raw', 'key.fields' = 'id', 'value.fields-include' = 'EXCEPT_KEY',
        'value.format' = 'avro-confluent', 'value.avro-confluent.url' = '${context.registry.url}');
      INSERT INTO sensors VALUES (11, MAP['site', 'oslo', 'floor', '2']), (12, MAP['site', 'lima']);
      SELECT * FROM sensors;
      INSERT INTO sensors VALUES (13, STR_TO_MAP('floor:7;site:oslo', ';', ':'));
      SELECT id, labels['site'] || '/' || labels['floor'] AS place FROM sensors WHERE labels['floor'] IS NOT NULL;
      SELECT labels['site'] AS site, COUNT(*) AS n FROM sensors GROUP BY labels['site'];`;
    const { status, stdout, stderr } = await rowkiln(["shell"], { stdin });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(stdout.split("\n").flatMap((line) => line.trim().replace(/ +/g, " ") || [])).toEqual([
      ...["id labels", "11 {site=oslo, floor=2}", "12 {site=lima}"],
      ...["id place", "11 oslo/2", "13 oslo/7"],
      ...["site n", "oslo 2", "lima 1"],
    ]);
  });

  test("in a terminal a query follows its topic until Ctrl-C, and the shell goes on", async () => {
    const { kafka } = context;
    await kafka.createTopic("typed");
    const [stdin, stdout, stderr] = [terminal(), terminal(), terminal()];
    const shell = main(["shell"], { stdin, stdout, stderr });
    await waitUntil("the prompt", () => stderr.text.includes("flink>"));
    stdin.write(`${kafka.table("typed", "line STRING", { ...RAW, ...ENDLESS })}SELECT * FROM typed;\n`);
    for (const word of ["early", "later"]) {
      await kafka.send("typed", [word]);
      await waitUntil(word, () => stdout.text.includes(word));
    }
    stdin.write("\x03SELECT 6 * 7 AS answer;\n");
    await waitUntil("the next answer", () => stdout.text.includes("42"));
    stdin.write(".quit\n");
    expect(await shell).toBe(0);
  });

  test("metadata is written and read", async () => {
    const { kafka } = context;
    await kafka.createTopic("stamped");
    await kafka.createTopic("appended", 1, { "message.timestamp.type": "LogAppendTime" });
    const columns = `line STRING, sent TIMESTAMP_LTZ(3) METADATA FROM 'timestamp', headers MAP<STRING, STRING> METADATA, topic STRING METADATA,
      \`offset\` BIGINT METADATA VIRTUAL, part INT METADATA FROM 'partition' VIRTUAL, kind STRING METADATA FROM 'timestamp-type' VIRTUAL`;
    const time = "TO_TIMESTAMP_LTZ(1709211909120, 3)";
    const rows = await rowsOf(`${kafka.table("t", columns, { ...RAW, topic: "stamped;appended" })}
      INSERT INTO t VALUES ('a', ${time}, MAP['trace', 'é'], 'stamped'), ('b', ${time}, MAP['x', 'y'], 'appended');
      SELECT * FROM t`);
    expect(rows).toEqual([
      {
        line: "a",
        sent: "2024-02-29 13:05:09.12",
        headers: { trace: "é" },
        topic: "stamped",
        offset: 0,
        part: 0,
        kind: "CreateTime",
      },
      expect.objectContaining({
        line: "b",
        sent: expect.not.stringMatching(/^2024/),
        topic: "appended",
        kind: "LogAppendTime",
      }),
    ]);
    expect(await linesOf(undefined, { "topic-pattern": "stamp.*|app.*" })).toEqual(["a", "b"]);
  });

  test("a scan starts and ends where its options say", async () => {
    const { kafka } = context;
    await kafka.createTopic("places", 2);
    await kafka.send(
      "places",
      ["a", "b", "c", "d"].map((value, i) => ({
        value,
        partition: i % 2,
        timestamp: BigInt(1000 * (i + 1)),
      })),
    );
    const at = (name, mode, value) => ({
      [`scan.${name}.mode`]: mode,
      [`scan.${name}.${mode === "timestamp" ? "timestamp-millis" : mode}`]: value,
    });
    expect(await linesOf("places")).toEqual(["a", "b", "c", "d"]);
    expect(await linesOf("places", { "scan.startup.mode": "latest-offset" })).toEqual([]);
    expect(await linesOf("places", at("startup", "timestamp", 3500))).toEqual(["d"]);
    expect(await linesOf("places", at("startup", "specific-offsets", "partition:0,offset:1"))).toEqual([
      "b",
      "c",
      "d",
    ]);
    expect(await linesOf("places", at("bounded", "timestamp", 2500))).toEqual(["a", "b"]);
    expect(
      await linesOf("places", at("bounded", "specific-offsets", "partition:0,offset:2;partition:1,offset:0")),
    ).toEqual(["a", "c"]);
    expect(await linesOf("places", at("bounded", "specific-offsets", "partition:1,offset:1"))).toEqual(["b"]);

    const group = { "scan.startup.mode": "group-offsets", "properties.group.id": "places" };
    expect(
      (await run(`${kafka.table("places", "line STRING", { ...RAW, ...group })} SELECT * FROM places`))
        .stderr,
    ).toContain("has no offset for places-0");
    expect(await linesOf("places", { ...group, "properties.auto.offset.reset": "earliest" })).toHaveLength(4);
    await kafka.send("places", ["e"]);
    expect(await linesOf("places", group)).toEqual(["e"]);
  });

  test("round-robin takes the partitions in turn, and is refused where messages have keys", async () => {
    const { kafka } = context;
    await kafka.createTopic("dealt", 2);
    const insert = (options) =>
      `${kafka.table("dealt", "line STRING", { ...RAW, "sink.partitioner": "round-robin", ...options })} INSERT INTO dealt VALUES ('a'), ('a')`;
    expect(await run(insert({ "key.format": "raw", "key.fields": "line" }))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("would scatter the messages of one key"),
    });
    await rowsOf(insert({}));
    expect((await kafka.messagesIn("dealt")).map(({ partition }) => partition).sort()).toEqual([0, 1]);
  });

  test("new partitions are found", async () => {
    const { kafka } = context;
    await kafka.createTopic("growing");
    await kafka.send("growing", ["old"]);
    const options = { ...RAW, ...ENDLESS, "scan.topic-partition-discovery.interval": "200 ms" };
    const runs = [{}, { "properties.group.id": "growing" }].map((more) =>
      startRun(`${kafka.table("growing", "line STRING", { ...options, ...more })} SELECT * FROM growing`),
    );
    for (const each of runs) await each.waitForRows(1);
    await kafka.admin.createPartitions({ topics: [{ name: "growing", count: 2, assignments: null }] });
    await waitUntil("the partition", async () => {
      const { topics } = await kafka.admin.metadata({ topics: ["growing"], forceUpdate: true });
      return topics.get("growing").partitionsCount === 2;
    });
    await rowsOf(
      `${kafka.table("growing", "line STRING", { ...RAW, "sink.partitioner": "round-robin" })} INSERT INTO growing VALUES ('new'), ('new')`,
    );
    for (const each of runs)
      expect((await each.waitForRows(3)).map(({ line }) => line)).toEqual(["old", "new", "new"]);
  });

  test.each(["gzip", "snappy", "lz4"])(
    "%s is read as the broker writes it, and the broker takes ours",
    async (codec) => {
      const { kafka } = context;
      const lines = Array.from({ length: 3000 }, (_, i) => `line ${i} `.repeat(5));
      const path = folderWith({ "in.log": lines.join("\n") });
      await kafka.createTopic(`to_${codec}`, 1, { "compression.type": codec });
      await kafka.send(`to_${codec}`, lines);
      expect(await linesOf(`to_${codec}`)).toEqual(lines);
      await kafka.createTopic(`from_${codec}`, 1, { "compression.type": "uncompressed" });
      const sink = kafka.table("t", "line STRING", {
        ...RAW,
        topic: `from_${codec}`,
        "properties.compression.type": codec,
      });
      await rowsOf(
        `${sink} CREATE TABLE f (line STRING) WITH ('format' = 'raw'); INSERT INTO t SELECT * FROM f`,
        "--input",
        `f=${path("in.log")}`,
      );
      expect(await linesOf(`from_${codec}`)).toEqual(lines);
    },
  );

  test("read_committed leaves out aborted transactions", async () => {
    const { kafka } = context;
    await kafka.createTopic("ledger");
    const producer = new Producer({
      ...kafka.connection,
      idempotent: true,
      transactionalId: "ledger",
      producerId: -1n,
      producerEpoch: -1,
    });
    for (const [value, end] of [
      ["a", "abort"],
      ["b", "commit"],
      ["c", "abort"],
      ["d", "commit"],
    ]) {
      const transaction = await producer.beginTransaction();
      await kafka.send("ledger", [value], transaction);
      await transaction[end]();
    }
    await producer.close();
    const committed = () => linesOf("ledger", { "properties.isolation.level": "read_committed" });
    await waitUntil("the last commit", async () => (await committed()).includes("d"));
    expect(await committed()).toEqual(["b", "d"]);
    expect(await linesOf("ledger")).toEqual(["a", "b", "c", "d"]);
  });

  test("the state of a query over a topic with an end spills", async () => {
    const { kafka } = context;
    await kafka.createTopic("many");
    await kafka.send(
      "many",
      Array.from({ length: 2000 }, (_, i) => `word ${(i * 7) % 900}`),
    );
    const sql = `${kafka.table("many", "line STRING", RAW)} SELECT line, COUNT(*) FROM many GROUP BY line`;
    const expected = await run(sql);
    expect(parseLines(expected.stdout)).toHaveLength(900);
    expect(await run(sql, "--memory", "4KB")).toEqual(expected);
    vi.stubEnv("TMPDIR", folderWith()("missing"));
    const { stderr } = await run(sql, "--memory", "4KB").finally(vi.unstubAllEnvs);
    expect(stderr).toContain("can't spill");
  });

  test("a tombstone gives no row, and a poison message stops the run or is skipped", async () => {
    const { kafka } = context;
    await kafka.createTopic("mixed");
    await kafka.send("mixed", ['{"n":1}', null, '{"n":{"a":2}', '{"n":"x"}', '{\n"n": 5\n}']);
    const sql = (options = {}) =>
      `${kafka.table("mixed", "n INT", { format: "json", ...options })} SELECT n FROM mixed`;
    expect(await run(sql())).toEqual({
      status: 1,
      stdout: '{"n":1}\n',
      stderr: expect.stringMatching(/^mixed-0:2 error\[bad-row\]: the message is not JSON/),
    });
    const rejects = folderWith()("rejects.jsonl");
    expect(parseLines((await run(sql(), "--on-error", "skip", "--rejects", rejects)).stdout)).toEqual([
      { n: 1 },
      { n: 5 },
    ]);
    expect(parseLines(readFileSync(rejects, "utf8"))).toMatchObject([
      { file: "mixed-0", line: 2, record: '{"n":{"a":2}' },
      { file: "mixed-0", line: 3, record: '{"n":"x"}' },
    ]);
    expect(parseLines((await run(sql({ "json.ignore-parse-errors": true }))).stdout)).toEqual([
      { n: 1 },
      { n: null },
      { n: 5 },
    ]);
  });
}
