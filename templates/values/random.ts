/** A version 4 UUID. Without `random` its bits are the platform's secure ones. */
export function drawUuid(random: (() => number) | undefined): string {
  if (!random) return crypto.randomUUID();
  return "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, (place) =>
    Math.floor(place === "x" ? random() * 16 : 8 + random() * 4).toString(16),
  );
}

/** Gives the next number of so many bits, up to 32. */
type RandomBits = (count: number) => number;

/** `java.util.Random`, which Flink draws from. */
export function congruentialBits(seed: number | bigint): RandomBits {
  let state = BigInt(seed) ^ 0x5deece66dn;
  return (count) => {
    state = BigInt.asUintN(48, state * 0x5deece66dn + 11n);
    return Number(state >> BigInt(48 - count));
  };
}

/** Spark's generator, from a seed that has been hashed. */
export function xorShiftBits(state: bigint): RandomBits {
  return (count) => {
    state = BigInt.asUintN(64, state ^ (state << 21n));
    state ^= state >> 35n;
    state = BigInt.asUintN(64, state ^ (state << 4n));
    return Number(BigInt.asUintN(count, state));
  };
}

export function doublesOf(bits: RandomBits): () => number {
  return () => (bits(26) * 2 ** 27 + bits(27)) / 2 ** 53;
}

/** Java's `nextInt`, which draws again where a remainder would favour the low numbers. */
export function drawBelow(bits: RandomBits, bound: number): number {
  if ((bound & (bound - 1)) === 0) return Math.floor((bits(31) / 2 ** 31) * bound);
  for (;;) {
    const drawn = bits(31);
    if (drawn - (drawn % bound) + bound <= 2 ** 31) return drawn % bound;
  }
}

/** The polar method, which makes two numbers at a time. */
export function normalsOf(random: () => number): () => number {
  let second: number | undefined;
  return () => {
    const waiting = second;
    second = undefined;
    if (waiting !== undefined) return waiting;
    // A caller's `random` may never give a point inside the circle.
    for (let tries = 0; tries < 100; tries++) {
      const [x, y] = [2 * random() - 1, 2 * random() - 1];
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      second = y * scale;
      return x * scale;
    }
    return 0;
  };
}

/** `pick` gives a whole number below 62. */
export function drawText(pick: () => number, length: number): string {
  const alphabet = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  return Array.from({ length }, () => alphabet[pick()]).join("");
}

export function shuffled<Element>(elements: readonly Element[], random: () => number): Element[] {
  const result = [...elements];
  for (let i = result.length - 1; i > 0; i--) {
    const other = Math.floor(random() * (i + 1));
    [result[i], result[other]] = [result[other]!, result[i]!];
  }
  return result;
}

/** Computes a value only if `memory` is still empty, so that each use of it in a row sees the same random values. */
export function remembered<Result>(memory: unknown[], compute: () => Result): Result {
  if (memory.length === 0) memory.push(compute());
  return memory[0] as Result;
}
