import fc from "fast-check";
import { test } from "vitest";

const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);

/** Tries a property `runs` times, or for FUZZ_SECONDS if that is set. SEED picks other cases. */
export function fuzz(name, runs, property) {
  const length = SECONDS ? { numRuns: 1e9, interruptAfterTimeLimit: 1000 * SECONDS } : { numRuns: runs };
  test(
    name,
    () => fc.assert(property, { seed: Number(process.env.SEED ?? 1), ...length }),
    1000 * SECONDS + 120_000,
  );
}

export const textOf = (pieces, maxLength = 12) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((parts) => parts.join(""));
