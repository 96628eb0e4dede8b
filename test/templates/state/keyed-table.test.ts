import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { createKeyBatch, flushKeys, submitKey } from "../../../templates/state/key-batch.js";
import { compositeKeyCodec } from "../../../templates/state/key-text.js";
import {
  addColumn,
  addKey,
  addKeyOf,
  createKeyedTable,
  entriesOf,
  findKey,
  keyOfEntry,
  removeEntry,
} from "../../../templates/state/keyed-table.js";
import { packScalar, packSpan } from "../../../templates/state/packing.js";
import { identityOf } from "../../../templates/values/compare.js";

const RUNS = { numRuns: Number(process.env.RUNS ?? 60), seed: Number(process.env.SEED ?? 1) };

const unit = fc.constantFrom(...'ab\0"\\,[}é\ufeff\ud7ff€', "😀", "\ud83d", "\ude00");
const text = fc.oneof(
  fc.string({ unit, maxLength: 5 }),
  // Around the longest key that a slot holds, and the longest text that a tag measures.
  fc
    .tuple(fc.constantFrom(8, 9, 10, 11, 12, 125, 126, 127, 300), fc.string({ unit, maxLength: 2 }))
    .map(([length, tail]) => "a".repeat(length) + tail),
);
const long = fc.oneof(
  fc.integer({ min: -2, max: 2 }),
  fc.constantFrom(
    111,
    112,
    2 ** 31 - 1,
    2 ** 31,
    -(2 ** 31),
    2 ** 53 - 1,
    2n ** 53n + 1n,
    -(2n ** 63n),
    10n ** 37n,
  ),
);
const double = fc.constantFrom(0, -0, NaN, Infinity, -Infinity, 0.1, 1e20, 1e21, 5e-324, 7);
const COLUMNS = { text, long, double, boolean: fc.boolean() };

/** The kinds of some columns, and keys of them. */
const keysOfOneShape = fc.array(fc.constantFrom(...Object.keys(COLUMNS)), { maxLength: 3 }).chain((kinds) =>
  fc.record({
    kinds: fc.constant(kinds),
    keys: fc.array(fc.tuple(...kinds.map((kind) => fc.option(COLUMNS[kind]))), {
      minLength: 1,
      maxLength: 80,
      size: "max",
    }),
  }),
);
const withoutNegativeZero = (key) => key.map((value) => (value === 0 ? 0 : value));

/** Packs text from its UTF-8, with other bytes around it, where it has any. */
function packAsSpans(table, key) {
  for (const value of key) {
    if (typeof value !== "string" || !value.isWellFormed()) packScalar(table, value);
    else {
      const bytes = new TextEncoder().encode(`x${value}tail`);
      packSpan(table, new DataView(bytes.buffer), 1, bytes.length - 4);
    }
  }
}

test("a keyed table adds, finds, removes and orders keys as a Map does", () => {
  const steps = fc.array(fc.tuple(fc.constantFrom("add", "add span", "find", "remove", "remove"), fc.nat()), {
    maxLength: 1500,
    size: "max",
  });
  let gapsClosed = 0;
  const property = fc.property(keysOfOneShape, steps, ({ kinds, keys }, steps) => {
    const [table, model] = [createKeyedTable(kinds.length), new Map()];
    for (const [action, pick] of steps) {
      const key = keys[pick % keys.length];
      const known = model.get(identityOf(key));
      if (action !== "add") packAsSpans(table, key);
      const entry =
        action === "add" ? addKeyOf(table, key) : action === "add span" ? addKey(table) : findKey(table);
      if (table.states[entry] !== known || entry < 0 !== (!known && !action.startsWith("add"))) return false;
      if (action.startsWith("add") && !known)
        model.set(identityOf(key), (table.states[entry] = withoutNegativeZero(key)));
      if (action !== "remove" || !known) continue;
      const { next } = table;
      removeEntry(table, entry);
      model.delete(identityOf(key));
      if (table.next < next) gapsClosed++;
    }
    expect(table.size).toBe(model.size);
    expect(entriesOf(table).map((entry) => keyOfEntry(table, entry))).toEqual([...model.values()]);
    return true;
  });
  fc.assert(property, RUNS);
  expect(gapsClosed).toBeGreaterThan(0);
});

test.each([true, false])(
  "a batch gives the entries that single lookups give (WebAssembly: %s)",
  (hasKernel) => {
    if (!hasKernel) vi.stubGlobal("WebAssembly", undefined);
    onTestFinished(() => vi.unstubAllGlobals());
    const picks = fc.array(fc.nat(), { minLength: 1, maxLength: 700, size: "max" });
    const property = fc.property(keysOfOneShape, picks, fc.boolean(), ({ kinds, keys }, picks, onlyNew) => {
      const [table, model] = [createKeyedTable(kinds.length), createKeyedTable(kinds.length)];
      const [taken, expected] = [[], []];
      const batch = createKeyBatch(table, (entry, item) => taken.push([entry, item]), onlyNew);
      picks.forEach((pick, i) => {
        table.isBatched ||= i >= picks[0] % 20;
        packAsSpans(table, keys[pick % keys.length]);
        submitKey(batch, i);
        if (pick % 200 === 0) flushKeys(batch);
        const { size } = model;
        const entry = addKeyOf(model, keys[pick % keys.length]);
        if (!onlyNew || model.size > size) expected.push([entry, i]);
      });
      flushKeys(batch);
      expect(taken).toEqual(expected);
      expect(Boolean(table.kernel)).toBe(hasKernel && picks.length > picks[0] % 20);
      for (const entry of entriesOf(model)) expect(addKeyOf(table, keyOfEntry(model, entry))).toBe(entry);
      expect(table.size).toBe(model.size);
    });
    fc.assert(property, RUNS);
  },
);

test("a batch keeps its keys and columns while the table outgrows the kernel's memory", () => {
  const table = createKeyedTable(1);
  const counts = addColumn(table, 10);
  const batch = createKeyBatch(table, (entry) => counts[entry]++);
  const keyAt = (i) => (i === 30_000 ? "x".repeat(3_000_000) : i % 3 ? `${i}` : `${i}`.padEnd(i % 50, "-"));
  for (let i = 0; i < 200_000; i++) {
    packScalar(table, keyAt(i % 100_000));
    submitKey(batch, undefined);
  }
  flushKeys(batch);
  expect(counts.length).toBe(100_000);
  expect(counts.every((count, i) => count === 12 && addKeyOf(table, [keyAt(i)]) === i)).toBe(true);
});

test("a keyed table stays small while keys come and go", () => {
  const table = createKeyedTable(2);
  const entries = [];
  for (let i = 0; i < 100_000; i++) {
    entries.push(addKeyOf(table, [i % 2 ? `a rather long key ${i}` : "", i]));
    if (i >= 100) removeEntry(table, entries[i - 100]);
  }
  expect(entriesOf(table)).toEqual(entries.slice(-100));
  expect(table.places.length).toBe(101);
  expect(table.bytes.length + table.slots.byteLength).toBeLessThan(100_000);
});

test("a key comes back from the text that a snapshot has for it", () => {
  const property = fc.property(keysOfOneShape, ({ kinds, keys }) => {
    const columns = [...kinds.map((kind) => (kind === "double" ? kind : "plain")), "identity"];
    for (const key of keys) {
      const nested = new Map([[key[0] ?? null, key]]);
      const packed = [...withoutNegativeZero(key), identityOf(nested)];
      const { save, load } = compositeKeyCodec(columns);
      expect(save(packed)).toBe(identityOf([...key, nested]));
      expect(load(save(packed))).toEqual(packed);
    }
  });
  fc.assert(property, RUNS);
});
