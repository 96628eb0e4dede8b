import { MEMORY } from "../program.js";
import { blackhole } from "./blackhole/connector.js";
import type { Connector, OpenSink } from "./connector.js";
import type { Describer } from "./describer.js";
import { filesystem } from "./filesystem/connector.js";
import { memory } from "./memory/connector.js";
import { print } from "./print/connector.js";

interface Entry {
  describer(): Promise<{ describer: Describer }>;
  connector(): Connector | Promise<Connector>;
}

const kafka: Entry = {
  describer: () => import("./kafka/describer.js"),
  connector: async () => (await import("./kafka/connector.js")).kafka,
};

/** By the value of 'connector'. A cached run loads no describer, and of the larger connectors only those that it uses. */
const CONNECTORS = new Map<string, Entry>([
  [MEMORY, { describer: () => import("./memory/describer.js"), connector: () => memory }],
  ["filesystem", { describer: () => import("./filesystem/describer.js"), connector: () => filesystem }],
  ["print", { describer: () => import("./print/describer.js"), connector: () => print }],
  ["blackhole", { describer: () => import("./blackhole/describer.js"), connector: () => blackhole }],
  ["kafka", kafka],
  ["upsert-kafka", kafka],
  [
    "datagen",
    {
      describer: () => import("./datagen/describer.js"),
      connector: async () => (await import("./datagen/connector.js")).datagen,
    },
  ],
  [
    "faker",
    {
      describer: () => import("./faker/describer.js"),
      connector: async () => (await import("./faker/connector.js")).faker,
    },
  ],
]);

export async function describerNamed(name: string): Promise<Describer | undefined> {
  return (await CONNECTORS.get(name)?.describer())?.describer;
}

export async function connectorNamed(name: string): Promise<Connector> {
  return CONNECTORS.get(name)!.connector();
}

export const openSink: OpenSink = async (step, run, liveness) =>
  (await connectorNamed(step.destination.connector)).openSink!(
    liveness === "resumed" ? { ...step, overwrite: false } : step,
    run,
    liveness,
  );
