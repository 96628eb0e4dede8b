import { afterAll, beforeAll, describe } from "vitest";
import { startRegistry } from "../support/registry.js";
import { startBroker } from "./kafka/broker.js";
import { clientsOf } from "./kafka/clients.js";
import { connectionTests } from "./kafka/connections.js";
import { interopTests } from "./kafka/interop.js";
import { messageTests } from "./kafka/messages.js";
import { restartTests } from "./kafka/restarts.js";

// One broker serves all the tests, since it takes long to start.
const context = {};

beforeAll(async () => {
  context.registry = await startRegistry();
  context.broker = await startBroker();
  context.kafka = clientsOf(context.broker.plain);
});

afterAll(async () => {
  context.registry?.stop();
  await context.kafka?.close().catch(() => {});
  await context.broker?.stop();
});

describe("messages", () => messageTests(context));
describe("restarts and groups", () => restartTests(context));
describe("Flink", () => interopTests(context));
describe("connections", () => connectionTests(context));
