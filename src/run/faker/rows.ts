import { setTimeout } from "node:timers/promises";
import type { Faker } from "@faker-js/faker";
import { createFaker, parseTemplate } from "./expression.js";
import type { FakerTable, FakeValue } from "./table.js";

const LARGEST_BATCH = 500;

/** The rows of a faker table as JSON Lines, at its pace. Every scalar is a string, which the module parses. */
export async function* fakeRows(
  { row, rowsPerSecond, rowCount = Infinity, seed }: FakerTable,
  signal: AbortSignal | undefined,
): AsyncGenerator<Uint8Array> {
  const makeRow = generatorFor(row, createFaker(seed));
  const started = performance.now();
  for (let made = 0; made < rowCount && !signal?.aborted;) {
    const due = Math.floor(((performance.now() - started) / 1000) * rowsPerSecond) + 1;
    const batch = Math.min(due - made, rowCount - made, LARGEST_BATCH);
    made += batch;
    if (batch > 0)
      yield Buffer.from(Array.from({ length: batch }, () => `${JSON.stringify(makeRow())}\n`).join(""));
    const wait = started + (made / rowsPerSecond) * 1000 - performance.now();
    if (made < rowCount) await setTimeout(Math.max(0, wait), undefined, { signal }).catch(() => {});
  }
}

function generatorFor(value: FakeValue, faker: Faker): () => unknown {
  const present = presentGenerator(value, faker);
  return value.nullRate > 0 ? () => (faker.number.float() < value.nullRate ? null : present()) : present;
}

function presentGenerator(value: FakeValue, faker: Faker): () => unknown {
  switch (value.kind) {
    case "expression":
      return parseTemplate(value.expression, faker);
    case "array": {
      const element = generatorFor(value.element, faker);
      return () => Array.from({ length: value.length }, element);
    }
    case "map": {
      const [key, item] = [generatorFor(value.key, faker), generatorFor(value.value, faker)];
      return () => Object.fromEntries(Array.from({ length: value.length }, () => [String(key()), item()]));
    }
    case "row": {
      const fields = value.fields.map(([name, field]) => [name, generatorFor(field, faker)] as const);
      return () => Object.fromEntries(fields.map(([name, field]) => [name, field()]));
    }
  }
}
