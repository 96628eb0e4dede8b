// What needs no broker. test/integration has the rest.
import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import avro from "avsc";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { BIGINT, STRING } from "../../../src/ir/types.js";
import { readCheckpoint, writeCheckpoint } from "../../../src/run/connectors/kafka/checkpoint.js";
import { readPartition } from "../../../src/run/connectors/kafka/client/fetch.js";
import { retrying } from "../../../src/run/connectors/kafka/client/retry.js";
import { messageEncoder } from "../../../src/run/connectors/kafka/sink/encoding.js";
import { createUpserts } from "../../../src/run/connectors/kafka/sink/upserts.js";
import { messageDecoder } from "../../../src/run/connectors/kafka/source/decoding.js";
import { eventClock } from "../../../src/run/connectors/kafka/source/event-time.js";
import { positionOf, takeInOrder } from "../../../src/run/connectors/kafka/source/merge.js";
import { chunkOf } from "../../../src/run/connectors/kafka/source/records.js";
import { checkCheckpointing } from "../../../src/run/connectors/kafka/usage.js";
import { rowsIn } from "../../../src/run/frames.js";
import { loadStep } from "../../../src/run/load.js";
import { prepare } from "../../../src/run/prepare/prepare.js";
import { folderWith, rowkiln } from "../../support/cli.js";
import { ENDLESS, kafkaTable, parseLines } from "../../support/kafka.js";
import { startRegistry } from "../../support/registry.js";

const registry = await startRegistry({ userInfo: "me:secret" });
afterAll(registry.stop);

// No test connects to the broker, so the registry's address stands for it.
const table = (columns, options = {}, name = "t") =>
  kafkaTable(name, columns, {
    "properties.bootstrap.servers": new URL(registry.url).host,
    format: "json",
    ...options,
  });
const CONFLUENT = {
  format: "avro-confluent",
  "avro-confluent.url": registry.url,
  "avro-confluent.basic-auth.user-info": "me:secret",
};
const UPSERT = { connector: "upsert-kafka", "key.format": "json" };
const KEYED = { "key.fields": "k", "value.fields-include": "EXCEPT_KEY" };

const compile = (text, request = {}) =>
  prepare({
    source: { name: "q.sql", text },
    environment: {},
    inputs: [],
    outputs: [],
    format: "jsonl",
    optimize: true,
    ...request,
  });

async function stepsOf(sql, request = {}) {
  const { result, diagnostics } = await compile(sql, request);
  expect(diagnostics.map(({ text }) => text)).toEqual([]);
  return result;
}

async function outputOf(step, records, options = {}) {
  let text = "";
  const processor = (await loadStep(step.code))((chunk) => (text += Buffer.from(chunk)), options);
  processor.push(chunkOf(records));
  processor.end();
  return text;
}

/** The JSON Lines that `SELECT *` gives for some messages. Under --checkpoint the module takes them in another form. */
async function decode(ddl, ...parts) {
  const messages = parts.map((part) => ({
    key: null,
    headers: [],
    ...(Buffer.isBuffer(part) ? { value: part } : part),
  }));
  const outputs = [];
  for (const hasCheckpoint of [false, true]) {
    const [step] = await stepsOf(`${ddl} SELECT * FROM t`, { hasCheckpoint });
    const source = step.inputs[0].origin.table;
    const decoder = await messageDecoder(source, retrying(source.connection, {}));
    await decoder.prepare(messages);
    const records = messages.flatMap(decoder.split).map(decoder.record);
    outputs.push(await outputOf(step, records.filter(Boolean)));
  }
  expect(outputs[1]).toBe(outputs[0]);
  return outputs[0];
}

/** The message that an INSERT of one row gives. */
async function encode(ddl, row) {
  const [step] = await stepsOf(`${ddl} INSERT INTO t VALUES (${row})`);
  const target = step.destination.table;
  const encoder = await messageEncoder(target, "t", retrying(target.connection, {}));
  return encoder(rowsIn(Buffer.from(await outputOf(step, [])), target.columns.length)[0], false);
}

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

test("without the client library, a run says how to install it", () => {
  const path = folderWith({ "node_modules/.keep": "" });
  for (const name of ["dist", "package.json"]) cpSync(name, path(name), { recursive: true });
  for (const name of readdirSync("node_modules").filter((each) => each !== "@platformatic"))
    symlinkSync(resolve("node_modules", name), path(`node_modules/${name}`));
  const command = [path("dist/cli.js"), "run", "-e", `${table("a INT")} SELECT a FROM t`];
  expect(spawnSync(process.execPath, command, { encoding: "utf8" })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("run `npm install @platformatic/kafka@1`"),
  });
});

describe("options", () => {
  test.each([
    [{ "scan.startup.mod": "x" }, "did you mean `scan.startup.mode`?"],
    [{ "scan.startup.mode": "group-offsets" }, "has no 'properties.group.id'"],
    [{ "scan.startup.mode": "timestamp" }, "has no 'scan.startup.timestamp-millis'"],
    [
      { "scan.bounded.mode": "specific-offsets", "scan.bounded.specific-offsets": "0:1" },
      "'0:1' is not an offset",
    ],
    [{ "properties.bootstrap.servers": "" }, "is not the address of a broker"],
    [{ topic: "a b" }, "a topic's name"],
    [{ format: "protobuf" }, "'format' takes 'json' or 'csv' or 'raw' or 'avro'"],
    [{ format: "raw" }, "holds one column, not 2"],
    [{ format: "csv" }, "can't hold `m`"],
    [{ format: "avro" }, "can't hold `m`"],
    [{ format: "avro-confluent" }, "has no 'avro-confluent.url'"],
    [{ "key.format": "raw" }, "has no 'key.fields'"],
    [{ "key.format": "raw", "key.fields": "kk" }, "did you mean `k`?"],
    [UPSERT, "add PRIMARY KEY"],
    [{ "properties.security.protocol": "SSL", "properties.ssl.truststore.location": "a.jks" }, "keytool"],
    [
      { "properties.security.protocol": "SASL_SSL", "properties.sasl.mechanism": "GSSAPI" },
      "takes 'PLAIN' or",
    ],
  ])("%j is refused", async (options, advice) => {
    const { diagnostics } = await compile(`${table("k INT, m MAP<INT, INT>", options)} SELECT k FROM t`);
    expect(diagnostics).toMatchObject([
      { severity: "error", line: 1, text: expect.stringContaining(advice) },
    ]);
  });

  test.each([
    [`${table("a INT, b INT METADATA FROM 'ofset'")} SELECT a FROM t`, "did you mean `offset`?"],
    [`${table("a INT, b INT METADATA FROM 'timestamp'")} SELECT a FROM t`, "declare `b` as TIMESTAMP_LTZ(3)"],
    [`${table("a INT, b BIGINT METADATA FROM 'offset'")} INSERT INTO t VALUES (1, 2)`, "METADATA VIRTUAL"],
    [`${table("a INT", { topic: "x;y" })} INSERT INTO t VALUES (1)`, "several topics"],
    [
      `${table("a INT", { "sink.delivery-guarantee": "exactly-once" })} INSERT INTO t VALUES (1)`,
      "'at-least-once'",
    ],
    [`${table("a INT")} INSERT OVERWRITE t VALUES (1)`, "can't be overwritten"],
    [`${table("a BIGINT", ENDLESS)} INSERT INTO t SELECT COUNT(*) FROM t`, "upsert-kafka"],
  ])("a table that doesn't fit its use is refused: %#", async (sql, advice) => {
    expect((await compile(sql)).diagnostics).toMatchObject([
      { severity: "error", text: expect.stringContaining(advice) },
    ]);
  });

  test("a JAAS entry gives the user and the password", async () => {
    const [step] = await stepsOf(
      table("a INT", {
        "properties.security.protocol": "sasl_plaintext",
        "properties.sasl.mechanism": "SCRAM-SHA-256",
        "properties.sasl.jaas.config": String.raw`a.ScramLoginModule required password="username=x;\"'' \\" username=me;`,
      }) + "SELECT a FROM t",
    );
    expect(step.inputs[0].origin.table.connection.sasl).toEqual({
      mechanism: "SCRAM-SHA-256",
      username: "me",
      password: "username=x;\"' \\",
    });
  });
});

describe("formats", () => {
  test.each([
    ["INT", "258", "0000 0102"],
    ["SMALLINT", "CAST(-2 AS SMALLINT)", "fffe"],
    ["BIGINT", "9007199254740993", "0020 0000 0000 0001"],
    ["FLOAT", "CAST(0.1 AS FLOAT)", "3dcc cccd"],
    ["BOOLEAN", "TRUE", "01"],
    ["STRING", "'é'", "c3a9"],
  ])("raw %s has Flink's bytes", async (type, value, bytes) => {
    const ddl = table(`v ${type}`, { format: "raw" });
    expect((await encode(ddl, value)).value).toEqual(hex(bytes));
    expect(await decode(ddl, hex(bytes))).toBe(
      await outputOf((await stepsOf(`SELECT ${value} AS v`))[0], []),
    );
  });

  test("a raw key, and a map in Confluent's framing", async () => {
    const ddl = table("k INT, m MAP<STRING, STRING>", { ...CONFLUENT, "key.format": "raw", ...KEYED });
    const message = await encode(ddl, "7, MAP['2', 'b', '1', 'a']");
    const [schema] = registry.subjects.get("t-value");
    expect(JSON.parse(schema)).toEqual({
      type: "record",
      name: "record",
      namespace: "org.apache.flink.avro.generated",
      fields: [{ name: "m", type: ["null", { type: "map", values: ["null", "string"] }], default: null }],
    });
    const id = registry.register("t-value", schema).toString(16).padStart(8, "0");
    expect(message).toMatchObject({
      key: hex("00000007"),
      value: hex(`00 ${id} 02 04 0232 02 0262 0231 02 0261 00`),
    });
    expect(await decode(ddl, message)).toBe('{"k":7,"m":{"2":"b","1":"a"}}\n');
  });

  test.each(["json", "avro"])("%s keeps every digit and every nested value", async (format) => {
    const types = [
      "BIGINT",
      "DECIMAL(38, 2)",
      "DOUBLE",
      "TIMESTAMP(6)",
      "TIMESTAMP_LTZ(3)",
      "TIME",
      "DATE",
      "ARRAY<ROW<a MAP<STRING, BYTES>>>",
    ];
    const row = `-9223372036854775807, -128.00, CAST('NaN' AS DOUBLE), TIMESTAMP '1969-12-31 23:59:59.000001', TO_TIMESTAMP_LTZ(1, 3),
      TIME '23:59:59', DATE '0001-01-01', ARRAY[ROW(MAP['__proto__', CAST('é' AS BYTES)]), NULL]`;
    const ddl = table(types.map((type, i) => `c${i} ${type}`).join(), { format });
    expect(await decode(ddl, await encode(ddl, row))).toBe(
      '{"c0":-9223372036854775807,"c1":-128.00,"c2":"NaN","c3":"1969-12-31 23:59:59.000001","c4":"1970-01-01 00:00:00.001",' +
        '"c5":"23:59:59","c6":"0001-01-01","c7":[{"a":{"__proto__":"w6k="}},null]}\n',
    );
  });

  test("an instant is written in UTC, whatever the session's zone", async () => {
    const ddl = `SET 'table.local-time-zone' = 'Asia/Tokyo'; ${table("v TIMESTAMP_LTZ(3)")}`;
    const message = await encode(ddl, "TO_TIMESTAMP_LTZ(0, 3)");
    expect(`${message.value}`).toBe('{"v":"1970-01-01 00:00:00Z"}');
    expect(await decode(ddl, message)).toBe('{"v":"1970-01-01 09:00:00"}\n');
  });

  test("a NULL key of a map is written as the JSON format's options say", async () => {
    const written = async (options) =>
      `${(await encode(table("m MAP<STRING, INT>", options), "MAP[CAST(NULL AS STRING), 1, 'a', 2]")).value}`;
    expect(await written({ "json.map-null-key.mode": "drop" })).toBe('{"m":{"a":2}}');
    expect(await written({ "json.map-null-key.mode": "literal" })).toBe('{"m":{"null":1,"a":2}}');
    await expect(written({})).rejects.toThrow("NULL key");
  });

  test("CSV has quotes, NULLs and Flink's arrays", async () => {
    const ddl = table("a STRING, b STRING, c STRING, d ARRAY<INT>", { format: "csv" });
    const message = await encode(ddl, `'x,"\ny', '', CAST(NULL AS STRING), ARRAY[1, 2]`);
    expect(`${message.value}`).toBe('"x,""\ny","",,1;2');
    expect(parseLines(await decode(ddl, message))).toEqual([{ a: 'x,"\ny', b: "", c: null, d: [1, 2] }]);
  });

  test("a key and a value can't overwrite each other's columns, or the metadata", async () => {
    const ddl = table("key_k INT, v INT, topic STRING METADATA", {
      "key.format": "json",
      ...KEYED,
      "key.fields": "key_k",
      "key.fields-prefix": "key_",
    });
    const value = Buffer.from('{"key_k":9,"v":2,"topic":"forged"}');
    expect(
      parseLines(
        await decode(ddl, { topic: "t", key: Buffer.from('{"k":1,"v":9}'), value }, { topic: "t", value }),
      ),
    ).toEqual([
      { key_k: 1, v: 2, topic: "t" },
      { key_k: null, v: 2, topic: "t" },
    ]);
  });

  test("a tombstone gives no row, but a NULL in the raw format, and deletes its key in an upsert table", async () => {
    expect(await decode(table("v INT"), { value: null })).toBe("");
    expect(await decode(table("v INT", { format: "raw" }), { value: null })).toBe('{"v":null}\n');
    const change = (k, v) => ({
      key: Buffer.from(`{"k":${k}}`),
      value: v && Buffer.from(`{"k":${k},"v":${v}}`),
    });
    const ddl = table("k INT PRIMARY KEY NOT ENFORCED, v INT", UPSERT);
    expect(await decode(ddl, change(1, 1), change(2, 2), change(1, null), change(2, 3))).toBe(
      '{"k":2,"v":3}\n',
    );
  });

  test.each([
    ["v INT", { format: "raw" }, hex("01"), "takes 4 bytes, not 1"],
    ["v STRING", { format: "raw" }, hex("ff"), "not UTF-8"],
    ["v INT", {}, Buffer.from("[1]"), "not a JSON object"],
    ["v INT", {}, Buffer.from('[{"v":1},"{}"]'), "or an array of objects"],
    ["v INT", {}, Buffer.from('[{"v":1}'), "not JSON"],
    ["v INT", { format: "csv" }, Buffer.from("1,2"), "expected 1 cells, found 2"],
    ["v STRING", { format: "csv" }, Buffer.from('"a'), "not one CSV record"],
    ["v INT", CONFLUENT, Buffer.from('{"v":1}'), "a zero byte and a schema id"],
    ["v INT", CONFLUENT, hex("00 00001000 00"), "the registry has no schema 4096"],
    ["v STRING", { format: "avro" }, hex("02 08 61"), "not Avro of its schema"],
    ["v ARRAY<INT>", { format: "avro" }, hex("02 feffffffff7f"), "a count is larger than the message"],
  ])("a poison message of %s in %j fails its row", async (columns, options, bytes, problem) => {
    await expect(decode(table(columns, options), bytes)).rejects.toMatchObject({
      name: "RowError",
      message: expect.stringContaining(problem),
    });
  });

  test("random bytes give a row or fail it, in every format", async () => {
    for (const format of ["json", "csv", "avro"]) {
      const [step] = await stepsOf(
        `${table("a STRING, b ARRAY<STRING>, c TIMESTAMP(3)", { format })} SELECT * FROM t`,
      );
      const decoder = await messageDecoder(step.inputs[0].origin.table, undefined);
      const bytes = fc.array(fc.constantFrom(0, 1, 2, 4, 0x0a, 0x22, 0x2c, 0x7b, 0x7d, 0x7f, 0xff), {
        maxLength: 16,
      });
      const outcomeOf = (value) => {
        try {
          const record = decoder.record({ key: null, value: Buffer.from(value) });
          return typeof (format === "json" ? JSON.parse(record) : record);
        } catch (error) {
          return error.name;
        }
      };
      fc.assert(
        fc.property(bytes, (value) => ["object", "RowError"].includes(outcomeOf(value))),
        { seed: 1, numRuns: 1000 },
      );
    }
  });
});

describe("schemas of other writers", () => {
  const SCHEMA = {
    type: "record",
    name: "Order",
    fields: [
      { name: "count", type: "int" },
      { name: "state", type: { type: "enum", name: "State", symbols: ["NEW", "PAID"] } },
      {
        name: "price",
        type: { type: "fixed", name: "Price", size: 4, logicalType: "decimal", precision: 9, scale: 2 },
      },
      { name: "placed", type: { type: "long", logicalType: "timestamp-micros" } },
      { name: "tags", type: { type: "map", values: "long" }, default: { a: 1 } },
      { name: "next", type: ["null", "Order"] },
    ],
  };
  const frame = Buffer.from([0, 0, 0, 0, registry.register("orders", JSON.stringify(SCHEMA))]);
  const order = { count: 3, state: "PAID", price: hex("ffffff85"), placed: 1500, tags: { b: 2 }, next: null };
  const message = Buffer.concat([frame, avro.Type.forSchema(SCHEMA).toBuffer(order)]);

  test("fields are matched by name, numbers widen, and a missing field is NULL", async () => {
    const columns =
      "placed TIMESTAMP(6), added STRING, state STRING, `count` DOUBLE, price DECIMAL(10, 3), `next` ROW<state STRING>";
    expect(parseLines(await decode(table(columns, CONFLUENT), message))).toEqual([
      { placed: "1970-01-01 00:00:00.0015", added: null, state: "PAID", count: 3, price: -1.23, next: null },
    ]);
    await expect(decode(table("added INT NOT NULL", CONFLUENT), message)).rejects.toThrow(
      "has no field `added`",
    );
    await expect(decode(table("state INT", CONFLUENT), message)).rejects.toThrow(
      "`state` as enum, which can't be read as INT",
    );
  });

  const reading = (...fields) => ({
    ...CONFLUENT,
    "avro-confluent.schema": JSON.stringify({ type: "record", name: "Order", fields }).replace(
      '"MAX"',
      "9223372036854775807",
    ),
  });

  test.each([
    ["BIGINT", "long", "MAX", "9223372036854775807"],
    ["DOUBLE", ["double", "null"], 0.12345678901234568, "0.12345678901234568"],
    ["STRING", ["null", "string"], null, "null"],
    ["STRING", { type: "enum", name: "Größe", symbols: ["groß"] }, "groß", '"groß"'],
    ["BYTES", "bytes", "ÿ", '"/w=="'],
    ["DATE", { type: "int", logicalType: "date" }, 1, '"1970-01-02"'],
    ["DECIMAL(4, 2)", { type: "bytes", logicalType: "decimal", precision: 4, scale: 2 }, "d", "1.00"],
    ["MAP<STRING, BIGINT>", { type: "map", values: "long" }, { a: 1 }, '{"a":1}'],
    [
      "ROW<a BOOLEAN, b INT>",
      {
        type: "record",
        name: "R",
        fields: [
          { name: "a", type: "boolean" },
          { name: "b", type: "int", default: 2 },
        ],
      },
      { a: true },
      '{"a":true,"b":2}',
    ],
  ])("a missing %s takes the default of the given schema", async (column, type, value, json) => {
    const ddl = table(`added ${column}`, reading({ name: "added", type, default: value }));
    expect(await decode(ddl, message)).toBe(`{"added":${json}}\n`);
  });

  test("the given schema's aliases and defaults hold at any depth, and a faulty default ends the run", async () => {
    const state = { type: "enum", name: "State", symbols: ["NEW", "OTHER"], default: "OTHER" };
    const options = reading(
      { name: "n", type: "int", aliases: ["count"], default: 0 },
      { name: "state", type: state },
      { name: "added", type: "int", default: 5 },
      { name: "next", type: ["null", "Order"] },
    );
    const nested = Buffer.concat([frame, avro.Type.forSchema(SCHEMA).toBuffer({ ...order, next: order })]);
    expect(
      parseLines(await decode(table("`next` ROW<n INT, state STRING, added INT>", options), nested)),
    ).toEqual([{ next: { n: 3, state: "OTHER", added: 5 } }]);
    await expect(
      decode(table("a INT", reading({ name: "a", type: "int", default: "x" })), message),
    ).rejects.toMatchObject({
      status: 1,
      message: expect.stringContaining('the default "x" is not of its field\'s type'),
    });
  });

  test("a table can write with a given schema", async () => {
    const options = { ...CONFLUENT, "avro-confluent.schema": JSON.stringify(SCHEMA) };
    const ddl = table(
      "`count` INT, state STRING, price DECIMAL(9, 2), placed TIMESTAMP(6), tags MAP<STRING, INT>",
      options,
    );
    const row = (state) => `3, '${state}', -1.23, TIMESTAMP '1970-01-01 00:00:00.0015', MAP['b', 2]`;
    expect((await encode(ddl, row("PAID"))).value).toEqual(message);
    await expect(encode(ddl, row("LOST"))).rejects.toThrow('the Avro enum can\'t hold "LOST"');
    await expect(encode(table("other INT", options), "1")).rejects.toThrow("it has no field `other`");
  });

  test("the registry's refusals end the run, and are not taken for bad rows", async () => {
    registry.frozen.add("closed");
    await expect(
      encode(table("a INT", { ...CONFLUENT, "avro-confluent.subject": "closed" }), "1"),
    ).rejects.toThrow(/subject `closed`.*409.*incompatible/);
    const stranger = table("a INT", { ...CONFLUENT, "avro-confluent.basic-auth.user-info": "me:wrong" });
    await expect(decode(stranger, message)).rejects.toMatchObject({
      status: 1,
      message: expect.stringMatching(/401.*user-info/),
    });
    const astray = table("a INT", { ...CONFLUENT, "avro-confluent.url": `${registry.url}/elsewhere` });
    await expect(decode(astray, message)).rejects.toMatchObject({
      status: 1,
      message: expect.stringContaining("404"),
    });
  });
});

describe("reading in order", () => {
  test("a batch that starts before the position, a marker and an aborted transaction give no messages", () => {
    const batch = (firstOffset, attributes, count) => ({
      firstOffset,
      attributes,
      producerId: 1n,
      lastOffsetDelta: count - 1,
      firstTimestamp: 0n,
      records: Array.from({ length: count }, (_, offsetDelta) => ({ offsetDelta, timestampDelta: 0n })),
    });
    const data = {
      errorCode: 0,
      highWatermark: 9n,
      lastStableOffset: 8n,
      abortedTransactions: [
        { producerId: 1n, firstOffset: 2n },
        { producerId: 1n, firstOffset: 7n },
      ],
      records: [
        batch(0n, 0, 2),
        batch(2n, 0x10, 2),
        batch(4n, 0x30, 1),
        batch(5n, 0x10, 1),
        batch(6n, 0x30, 1),
        batch(7n, 0x10, 1),
      ],
    };
    expect(readPartition({ offset: 1 }, data, true)).toMatchObject({
      offset: 8,
      hasMore: false,
      messages: [{ offset: 1 }, { offset: 5 }],
    });
  });

  test("partitions are merged by time, and wait for one that is behind", () => {
    const queue = (hasMore, ...times) => ({ hasMore, rows: times.reverse().map((time) => ({ time })) });
    const take = (...queues) => takeInOrder(queues).map(({ time }) => time);
    expect(take(queue(false, 1, 5, 4), queue(false, 2, 9), queue(false))).toEqual([1, 2, 5, 4, 9]);
    expect(take(queue(false, 1, 5), queue(true, 2))).toEqual([1, 2]);
  });

  test("a partition that stops inside a message says where", () => {
    const rows = [2, 1, 0].map((index) => ({
      time: index,
      message: { topic: "t", partition: 0, offset: 7, index },
    }));
    const queue = { offset: 8, rows };
    takeInOrder([queue, { hasMore: true, rows: [{ time: 0.5 }] }]);
    expect(positionOf(queue)).toEqual({ topic: "t", partition: 0, offset: 7, index: 1 });
  });

  test("a query on event time orders by that, even where it is computed", async () => {
    const columns = "millis BIGINT, ts AS TO_TIMESTAMP_LTZ(millis, 3), WATERMARK FOR ts AS ts";
    const [step] = await stepsOf(
      `${table(columns, ENDLESS)} SELECT COUNT(*) FROM t GROUP BY TUMBLE(ts, INTERVAL '1' SECOND)`,
    );
    const clock = await eventClock(step.inputs[0].origin.table.clock);
    const rows = clock(['{"millis":1500}', '{"millis":"x"}', new Error()].map((record) => ({ record })));
    expect(rows.map(({ time }) => time)).toEqual([1500, -Infinity, -Infinity]);
  });
});

describe("upserts", () => {
  const fields = [
    { column: "k", type: STRING },
    { column: "n", type: BIGINT },
  ];
  const upsertsOf = (hasUniqueKeys, saved) => {
    const [key, value] = [{ fields: [fields[0]] }, { fields, format: {} }];
    return createUpserts(
      { columns: ["k", "n"], key, value, metadata: [], changes: { hasUniqueKeys } },
      saved,
    );
  };
  const writesOf = (upserts, ...changes) => {
    const writes = [];
    for (const change of changes) upserts.apply(change.slice(0, 2), [...change.slice(2)], writes);
    return writes.map(({ row, isTombstone }) => (isTombstone ? `delete ${row[0]}` : row.join("")));
  };

  test("an update is one put, and a lone retraction is a tombstone", () => {
    expect(writesOf(upsertsOf(true), "+Ia1", "-Ua1", "+Ua2", "-Ua2", "+Ub1", "-Db1")).toEqual([
      "a1",
      "a2",
      "delete a",
      "b1",
      "delete b",
    ]);
  });

  test("a key that has several rows shows the latest that still stands, also after a restart", () => {
    const before = upsertsOf(
      false,
      readCheckpoint("fixtures/checkpoints/version-1.checkpoint").outputs[1].upserts,
    );
    writesOf(before, "+Ia1", "+Ia3");
    expect(before.save()).toEqual([['["a"]', ['{"k":"a","n":2}', '{"k":"a","n":1}', '{"k":"a","n":3}']]]);
    expect(writesOf(upsertsOf(false, before.save()), "-Da1", "-Da3", "-Da2")).toEqual(["a2", "delete a"]);
  });

  test.each([
    ["SELECT a, COUNT(*) FROM t GROUP BY a HAVING COUNT(*) > 1", true],
    ["SELECT a, COUNT(*) FROM t GROUP BY a, b", false],
    ["SELECT a / 2, COUNT(*) FROM t GROUP BY a", false],
  ])("the keys of %s are unique: %s", async (query, hasUniqueKeys) => {
    const sink = table("k INT PRIMARY KEY NOT ENFORCED, n BIGINT", UPSERT, "s");
    const [step] = await stepsOf(`${table("a INT, b INT", ENDLESS)} ${sink} INSERT INTO s ${query}`);
    expect(step.destination.table.changes).toEqual({ hasUniqueKeys });
  });
});

describe("sharing and checkpoints", () => {
  const sharingOf = async (query) => (await stepsOf(table("a INT, s STRING", ENDLESS) + query))[0].sharing;

  test.each([
    ["SELECT DISTINCT a FROM t", "it groups rows"],
    ["SELECT a FROM t LIMIT 5", "it has a LIMIT"],
    ["SELECT x.a FROM t AS x JOIN t AS y ON x.a = y.a", "it has a join"],
  ])("%s can't be shared", async (query, reason) => {
    expect(await sharingOf(query)).toEqual({ isPossible: false, reason });
  });

  test("only the same stateless query shares a group", async () => {
    const split = "SELECT w FROM t, UNNEST(SPLIT(s, ' ')) AS u(w) WHERE a > 1";
    const [one, same, other] = await Promise.all(
      [split, split.toLowerCase(), "SELECT a FROM t"].map(sharingOf),
    );
    expect([one.isPossible, same.name === one.name, other.name === one.name]).toEqual([true, true, false]);
  });

  test.each([
    ["SELECT a FROM t; SELECT a FROM t", "one statement"],
    ["SELECT a FROM t UNION ALL SELECT a FROM u", "several tables"],
    ["CREATE TABLE m (a INT); INSERT INTO m SELECT a FROM t; SELECT a FROM m", "an output that lasts"],
  ])("--checkpoint is refused for %s", async (script, problem) => {
    const steps = await stepsOf(table("a INT") + table("a INT", {}, "u") + script);
    expect(() => checkCheckpointing(steps)).toThrow(problem);
  });

  test("--checkpoint is refused for a script that reads no topic", async () => {
    const { stderr } = await rowkiln(["run", "-e", "SELECT 1", "--checkpoint", folderWith()("c")]);
    expect(stderr).toContain("is for a query that reads Kafka");
  });

  const FIXTURE = "fixtures/checkpoints/version-1.checkpoint";

  test("a checkpoint of version 1 opens, and its counts go on", async () => {
    const { offsets, state, outputs } = readCheckpoint(FIXTURE);
    expect(offsets).toEqual({
      t: [
        { topic: "clicks", partition: 0, offset: 2 },
        { topic: "clicks", partition: 1, offset: 1 },
      ],
    });
    expect(outputs).toEqual([
      { file: { destination: "/data/counts", path: "/data/counts/part-00000.csv", length: 42 } },
      { upserts: [['["a"]', ['{"k":"a","n":2}']]] },
    ]);
    const [step] = await stepsOf(`${table("k STRING", ENDLESS)} SELECT k, COUNT(*) AS n FROM t GROUP BY k`);
    expect(parseLines(await outputOf(step, ['{"k":"a"}'], { snapshot: state }))).toEqual([
      { op: "-U", k: "a", n: 2 },
      { op: "+U", k: "a", n: 3 },
    ]);
  });

  test("a checkpoint of version 1 with decimals and times opens, and its totals go on", async () => {
    const columns =
      "dt DATE, price DECIMAL(10, 2), wide DECIMAL(38, 10), ts TIMESTAMP(9), seen TIMESTAMP_LTZ(3)";
    const [step] = await stepsOf(`${table(columns, ENDLESS)}
      SELECT dt, price, SUM(wide) AS total, MIN(ts) AS earliest, COUNT(DISTINCT seen) AS n FROM t GROUP BY dt, price`);
    const { state } = readCheckpoint("fixtures/checkpoints/version-1-types.checkpoint");
    const message =
      '{"dt":"1969-12-31","price":12.5,"wide":1,"ts":"9999-12-31 23:59:59.999999998","seen":"1960-01-01 00:00:00.5Z"}';
    expect((await outputOf(step, [message], { snapshot: state })).split("\n")).toEqual([
      '{"op":"-U","dt":"1969-12-31","price":12.50,"total":1000000000000000000000000000.0000000001,"earliest":"9999-12-31 23:59:59.999999999","n":1}',
      '{"op":"+U","dt":"1969-12-31","price":12.50,"total":1000000000000000000000000001.0000000001,"earliest":"9999-12-31 23:59:59.999999998","n":1}',
      "",
    ]);
  });

  test("a checkpoint is read as it was written, and a damaged or newer one is refused", () => {
    const path = folderWith()("state/checkpoint");
    expect(readCheckpoint(path)).toBeUndefined();
    writeCheckpoint(path, readCheckpoint(FIXTURE));
    const text = readFileSync(path, "utf8");
    expect(readCheckpoint(path)).toEqual(readCheckpoint(FIXTURE));
    for (const [damaged, problem] of [
      [text.slice(0, -10), "damaged or cut short"],
      [text.replace('"offset":2', '"offset":3'), "damaged or cut short"],
      [text.replace(" 1 ", " 99 "), "needs a newer rowkiln"],
      ["id,name\n", "not a checkpoint"],
    ]) {
      writeFileSync(path, damaged);
      expect(() => readCheckpoint(path)).toThrow(problem);
    }
  });
});
