/** DDL for a Kafka table that reads its topic from the start to the end. An option that is `undefined` is left out. */
export function kafkaTable(name, columns, options) {
  const all = {
    connector: "kafka",
    topic: name,
    ...(options.connector === "upsert-kafka" ? {} : { "scan.startup.mode": "earliest-offset" }),
    "scan.bounded.mode": "latest-offset",
    ...options,
  };
  const list = Object.entries(all).filter(([, value]) => value !== undefined);
  return `CREATE TABLE ${name} (${columns}) WITH (${list.map(([key, value]) => `'${key}' = '${value}'`).join(", ")});\n`;
}

export const ENDLESS = { "scan.bounded.mode": undefined };

export function parseLines(text) {
  return text
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}
