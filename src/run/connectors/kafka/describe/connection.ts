import { unescape } from "node:querystring";
import { splitList, tableOptions, type Options } from "../../../../ir/table-options.js";
import type { Table } from "../../../../ir/table.js";
import type { Address, Connection, Registry, Secret, Tls } from "../table.js";

/** Reads the properties that the Java client takes. */
export function describeConnection(table: Table): Connection {
  const options = tableOptions(table, "properties.");
  const protocol = options.mode("security.protocol", ["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"]);
  const patienceMs = options.count("default.api.timeout.ms") ?? 60_000;
  return {
    brokers: brokersOf(options),
    clientId: options.text("client.id") ?? "rowkiln",
    tls: protocol.endsWith("SSL") ? tlsOf(options) : undefined,
    sasl: protocol.startsWith("SASL") ? saslOf(options) : undefined,
    requestTimeoutMs: options.count("request.timeout.ms") ?? Math.min(30_000, patienceMs),
    patienceMs,
  };
}

function brokersOf(options: Options): Address[] {
  const key = "bootstrap.servers";
  const hint = "list the brokers as 'host:port,host:port'";
  const entries = splitList(options.require(key, hint).value, ",");
  return (entries.length > 0 ? entries : [""]).map((entry) => {
    const [, ipv6, name, port] = /^(?:\w+:\/\/)?(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d+)$/i.exec(entry) ?? [];
    return Number(port) > 0 && Number(port) < 65536
      ? { host: (ipv6 ?? name)!, port: Number(port) }
      : options.refuse(key, `'${entry}' is not the address of a broker`, hint);
  });
}

function saslOf(options: Options): Connection["sasl"] {
  options.require("sasl.mechanism", "set it to 'PLAIN', 'SCRAM-SHA-256' or 'SCRAM-SHA-512'");
  const key = "sasl.jaas.config";
  const hint = `write it as '...LoginModule required username="..." password="...";'`;
  const mechanism = options.mode("sasl.mechanism", ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"]);
  const entries = [
    ...options.require(key, hint).value.matchAll(/(\w+)\s*=\s*(?:(["'])((?:\\.|(?!\2)[^\\])*)\2|([^\s;]+))/g),
  ];
  function entry(name: string): string {
    const [, , , quoted, bare] =
      entries.find((match) => match[1] === name) ??
      options.refuse(key, `${options.name(key)} gives no ${name}`, hint);
    return bare ?? quoted!.replace(/\\(.)/g, "$1");
  }
  return { mechanism, username: entry("username"), password: entry("password") };
}

function tlsOf(options: Options): Tls {
  const inline = (key: string): Secret | undefined => {
    const text = options.text(key);
    return text === undefined ? undefined : { text };
  };
  /** Java takes a store with no type for JKS, which Node can't read. The name of the file tells more. */
  function store(
    name: string,
    types: readonly string[],
    hint: string,
  ): { type: string; path: string } | undefined {
    const key = `ssl.${name}.location`;
    const path = options.text(key);
    if (path === undefined) return undefined;
    const guess = /\.(p12|pfx)$/i.test(path) ? "PKCS12" : /\.(pem|crt|cer)$/i.test(path) ? "PEM" : "JKS";
    const type = options.text(`ssl.${name}.type`)?.toUpperCase() ?? guess;
    return types.includes(type)
      ? { type, path }
      : options.refuse(key, `a ${type} ${name} can't be read`, hint);
  }
  const trusted = store("truststore", ["PEM"], "export it with `keytool -list -rfc` to a .pem file");
  const own = store(
    "keystore",
    ["PEM", "PKCS12"],
    "convert it with `keytool -importkeystore` to a .p12 file",
  );
  const [pem, pkcs12] = ["PEM", "PKCS12"].map((type) =>
    own?.type === type ? { path: own.path } : undefined,
  );
  return {
    authorities: inline("ssl.truststore.certificates") ?? (trusted && { path: trusted.path }),
    certificate: inline("ssl.keystore.certificate.chain") ?? pem,
    key: inline("ssl.keystore.key") ?? pem,
    pkcs12,
    passphrase: (pkcs12 && options.text("ssl.keystore.password")) ?? options.text("ssl.key.password"),
    checksHostName: options.text("ssl.endpoint.identification.algorithm") !== "",
  };
}

/** `options` are those of an avro-confluent format. */
export function describeRegistry(options: Options): Registry {
  const key = options.find("schema-registry.url") ? "schema-registry.url" : "url";
  const hint = "give the schema registry as 'http://host:port'";
  const urls = options
    .require(key, hint)
    .value.split(",")
    .map((text) =>
      URL.canParse(text) && /^https?:$/.test(new URL(text).protocol)
        ? new URL(text)
        : options.refuse(key, `${options.name(key)} is not an HTTP address`, hint),
    );
  const { username, password } = urls[0]!;
  const user = options.text("basic-auth.user-info") ?? (username && unescape(`${username}:${password}`));
  const token = options.text("bearer-auth.token");
  return {
    urls: urls.map(({ origin, pathname }) => origin + pathname.replace(/\/$/, "")),
    authorization: token
      ? `Bearer ${token}`
      : user
        ? `Basic ${Buffer.from(user).toString("base64")}`
        : undefined,
    tls: tlsOf(options),
    subject: options.text("subject") ?? options.text("schema-registry.subject"),
  };
}
