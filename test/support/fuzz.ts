import fc from "fast-check";
import { test } from "vitest";

const FACTOR = Number(process.env.FUZZ ?? 1);

/** Tries a property `runs` times, or FUZZ times as often. SEED picks other cases. */
export function fuzz(name, runs, property) {
  const options = { seed: Number(process.env.SEED ?? 1), numRuns: FACTOR * runs };
  test(name, () => fc.assert(property, options), FACTOR * 120_000);
}

export const textOf = (pieces, maxLength = 12) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((parts) => parts.join(""));
