// The arguments that an aggregate has had in groups whose rows may be taken back, with how often each came. All groups
// share one table, in which the first column of a key is the number of its owner.
import { throughCodec, type Codec } from "../state/codecs.js";
import {
  addKey,
  createKeyedTable,
  findKey,
  keyOfEntry,
  removeEntry,
  type KeyedTable,
} from "../state/keyed-table.js";
import { packNumber, packScalar } from "../state/packing.js";

interface Copies<Args> {
  readonly entry: number;
  readonly args: Args;
  count: number;
  earlier: Copies<Args> | undefined;
  later: Copies<Args> | undefined;
}

interface InputCounts<Args> {
  readonly table: KeyedTable<Copies<Args>>;
  owners: number;
}

/** One group's part of the table, as a list in the order in which its arguments came. */
export interface CountedInputs<Args> {
  readonly owner: number;
  first: Copies<Args> | undefined;
  last: Copies<Args> | undefined;
}

export function createInputCounts<Args>(): InputCounts<Args> {
  return { table: createKeyedTable(2), owners: 0 };
}

export function startCounting<Args>(counts: InputCounts<Args>): CountedInputs<Args> {
  return { owner: counts.owners++, first: undefined, last: undefined };
}

function packOwnedKey(table: KeyedTable<unknown>, owner: number, key: unknown): void {
  packNumber(table, owner);
  packScalar(table, key);
}

/** Counts one more copy of some arguments, and tells whether it is the first. */
export function countIn<Args>(
  { table }: InputCounts<Args>,
  inputs: CountedInputs<Args>,
  key: unknown,
  args: Args,
): boolean {
  packOwnedKey(table, inputs.owner, key);
  const entry = addKey(table);
  const copies = (table.states[entry] ??= { entry, args, count: 0, earlier: inputs.last, later: undefined });
  if (copies.count++ > 0) return false;
  if (inputs.last) inputs.last.later = copies;
  inputs.first ??= copies;
  inputs.last = copies;
  return true;
}

/** Counts one copy less, and tells whether it was the last. */
export function countOut<Args>(
  { table }: InputCounts<Args>,
  inputs: CountedInputs<Args>,
  key: unknown,
): boolean {
  packOwnedKey(table, inputs.owner, key);
  const entry = findKey(table);
  if (entry < 0 || --table.states[entry]!.count > 0) return false;
  const { earlier, later } = table.states[entry]!;
  if (earlier) earlier.later = later;
  else inputs.first = later;
  if (later) later.earlier = earlier;
  else inputs.last = earlier;
  removeEntry(table, entry);
  return true;
}

export function freeCounted<Args>({ table }: InputCounts<Args>, { first }: CountedInputs<Args>): void {
  for (let copies = first; copies; copies = copies.later) removeEntry(table, copies.entry);
}

/** Snapshots have a group's inputs as a Map, from a key to the count and the arguments. `ofKey` is for keys that are no identities. */
export function countedInputsCodec<Args>(counts: InputCounts<Args>, ofArgs?: Codec, ofKey?: Codec): Codec {
  return {
    save({ first }: CountedInputs<Args>) {
      const saved = new Map<unknown, [number, unknown]>();
      for (let copies = first; copies; copies = copies.later) {
        const key = throughCodec(ofKey, "save", keyOfEntry(counts.table, copies.entry)[1]);
        saved.set(key, [copies.count, throughCodec(ofArgs, "save", copies.args)]);
      }
      return saved;
    },
    load(saved: Map<unknown, [number, unknown]>) {
      const inputs = startCounting(counts);
      for (const [key, [count, args]] of saved) {
        countIn(counts, inputs, throughCodec(ofKey, "load", key), throughCodec(ofArgs, "load", args) as Args);
        inputs.last!.count = count;
      }
      return inputs;
    },
  };
}
