import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePorts, startServer } from "../servers.js";
import { fetchJars, JAVA_FLAGS, run } from "./jars.js";

const KAFKA = ["org.apache.kafka:kafka_2.13:4.1.1", "org.slf4j:slf4j-simple:1.7.36"];

export const USER = { name: "alice", password: "wonder-land", storePassword: "store-secret" };

/**
 * Fetches and starts one Apache Kafka broker in KRaft mode, with three listeners on loopback: plain, TLS with a
 * client certificate, and SASL over TLS. One self-signed certificate serves both sides.
 */
export async function startBroker(javaFlags = JAVA_FLAGS) {
  const classPath = await fetchJars(KAFKA);
  const folder = mkdtempSync(join(tmpdir(), "rowkiln-kafka-"));
  const [keystore, certificate, config] = ["keystore.p12", "certificate.pem", "server.properties"].map(
    (name) => join(folder, name),
  );
  const keytool = (...args: string[]) =>
    run("keytool", [
      ...JAVA_FLAGS.map((flag) => `-J${flag}`),
      ...args,
      "-keystore",
      keystore,
      "-storepass",
      USER.storePassword,
    ]);
  await keytool("-genkeypair", "-keyalg", "EC", "-dname", "CN=test", "-ext", "san=ip:127.0.0.1");
  await keytool("-exportcert", "-rfc", "-file", certificate);

  const [plain, tls, sasl, controller] = (await freePorts(4)).map((port) => `127.0.0.1:${port}`);
  const login = "org.apache.kafka.common.security";
  const settings = {
    "process.roles": "broker,controller",
    "node.id": 1,
    "log.dirs": join(folder, "data"),
    listeners: `PLAINTEXT://${plain},SSL://${tls},SASL_SSL://${sasl},CONTROLLER://${controller}`,
    "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT",
    "controller.listener.names": "CONTROLLER",
    "controller.quorum.voters": `1@${controller}`,
    "ssl.keystore.type": "PKCS12",
    "ssl.keystore.location": keystore,
    "ssl.keystore.password": USER.storePassword,
    "ssl.truststore.type": "PEM",
    "ssl.truststore.location": certificate,
    "ssl.client.auth": "required",
    "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
    "listener.name.sasl_ssl.plain.sasl.jaas.config": `${login}.plain.PlainLoginModule required user_${USER.name}="${USER.password}";`,
    "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": `${login}.scram.ScramLoginModule required;`,
    "offsets.topic.replication.factor": 1,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "transaction.state.log.num.partitions": 1,
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 1000,
    "broker.heartbeat.interval.ms": 500,
    "broker.session.timeout.ms": 4000,
    "log.retention.ms": -1,
    "log.cleaner.dedupe.buffer.size": 2 ** 21,
  };
  writeFileSync(
    config,
    Object.entries(settings)
      .map(([key, value]) => `${key}=${value}\n`)
      .join(""),
  );

  const java = [...javaFlags, "-Xmx512m", "-cp", classPath];
  const scram = `SCRAM-SHA-512=[name=${USER.name},password=${USER.password}]`;
  await run("java", [
    ...java,
    "kafka.tools.StorageTool",
    "format",
    "-t",
    "cm93a2lsbi10ZXN0LWlkcw",
    "-c",
    config,
    "--add-scram",
    scram,
  ]);
  let server;
  async function start() {
    server = startServer("java", [...java, "kafka.Kafka", config], join(folder, "broker.log"));
    await server.waitFor(/Kafka Server started/);
  }
  await start();
  return {
    plain,
    tls,
    sasl,
    keystore,
    certificate,
    /** Kills it, and starts it again on the same ports and data. */
    restart: () => server.stop().then(start),
    stop: () => server.stop().then(() => rmSync(folder, { recursive: true })),
  };
}
