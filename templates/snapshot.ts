import { throughCodecs, type Codec } from "./state/codecs.js";
import { addKeyOf, entriesOf, keyOfEntry, type KeyedTable } from "./state/keyed-table.js";
import { decodeState, encodeState } from "./state-codec.js";

export interface SnapshotOptions {
  /** What `snapshot()` gave. The processor goes on from there, or throws a `SnapshotError`. */
  snapshot?: string | undefined;
}

export interface Snapshots {
  /** All that the processor remembers, as one line of text. Call it between pushes. */
  snapshot(): string;
}

export class SnapshotError extends Error {
  override readonly name = "SnapshotError";
}

/** One part of a processor's state, as a list of tuples. */
export interface KeptState {
  save: () => unknown[][];
  load(tuples: unknown[][]): void;
}

/** For a state of tuples that all have one length. */
export function keptTuples<Tuple extends unknown[] = unknown[]>(
  length: number,
  save: () => unknown[][],
  add: (tuple: Tuple) => void,
): KeptState {
  return {
    save,
    load(tuples) {
      for (const tuple of tuples) {
        if (tuple.length !== length) throw new SnapshotError("The snapshot has another layout");
        add(tuple as Tuple);
      }
    },
  };
}

/** Records are stored by the positions of their fields, so no generated name enters a snapshot. */
export function keptRecords<Item>(
  fields: string[],
  all: () => Iterable<Item>,
  add: (record: Item) => void,
): KeptState {
  return keptTuples(
    fields.length,
    () => Array.from(all(), (record) => fields.map((field) => record[field as keyof Item])),
    (tuple) => add(Object.fromEntries(fields.map((field, i) => [field, tuple[i]])) as Item),
  );
}

/** A tuple is a key. */
export function keptKeys(table: KeyedTable): KeptState {
  return keptTuples(
    table.width,
    () => entriesOf(table).map((entry) => keyOfEntry(table, entry)),
    (key) => addKeyOf(table, key),
  );
}

export function keptValue<Kept>(read: () => Kept, write: (value: Kept) => void): KeptState {
  return { save: () => [[read()]], load: ([tuple]) => write(tuple![0] as Kept) };
}

export function keptThrough(codecs: (Codec | null)[], kept: KeptState): KeptState {
  return {
    save: () => kept.save().map((tuple) => throughCodecs(codecs, "save", tuple)),
    load: (tuples) => kept.load(tuples.map((tuple) => throughCodecs(codecs, "load", tuple))),
  };
}

/** FNV-1a over UTF-16 code units. */
function snapshotChecksum(text: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(16);
}

function openSnapshot(snapshot: string, query: string): Map<string, unknown[][]> {
  const text = String(snapshot).trimEnd();
  const [head, version, owner, checksum] = /^rowkiln-snapshot (\d+) (?:(\w+) (\w+) )?/.exec(text) ?? [];
  if (head === undefined) throw new SnapshotError("This is not a rowkiln snapshot");
  if (version !== "1")
    throw new SnapshotError(`The snapshot has version ${version}, which needs a newer rowkiln`);
  const body = text.slice(head.length);
  if (checksum !== snapshotChecksum(body)) throw new SnapshotError("The snapshot is damaged or cut short");
  if (owner !== query) throw new SnapshotError("The snapshot was taken of another query");
  return decodeState(body) as Map<string, unknown[][]>;
}

/**
 * Restores `parts` from the snapshot among the options, if there is one, and gives the function that makes another.
 * `query` is the query's fingerprint. The parts named `input ...` and `expiry ...` may be absent on either side.
 * A part that is `null` has been optimised away, and is passed over.
 */
export function keepState(
  query: string,
  { snapshot }: SnapshotOptions,
  parts: Record<string, KeptState | null>,
): () => string {
  if (snapshot !== undefined) {
    const saved = openSnapshot(snapshot, query);
    for (const name of new Set([...Object.keys(parts), ...saved.keys()])) {
      const [part, tuples] = [parts[name], saved.get(name)];
      if (part === null) continue;
      if (part && tuples) part.load(tuples);
      // Early modules took each row of an updating table for an insert, and kept no latest rows.
      else if (part && name.startsWith("latest rows ")) continue;
      else if (!/^(input|expiry) /.test(name))
        throw new SnapshotError(
          `The snapshot was taken of another form of the query: they differ in ${name}`,
        );
      else if (name.startsWith("input ") && (tuples?.[0]![0] as Uint8Array | undefined)?.length)
        throw new SnapshotError("The snapshot holds part of a record, so only the byte path can open it");
    }
  }
  return () => {
    const kept = Object.entries(parts).filter(([, part]) => part !== null);
    const body = encodeState(new Map(kept.map(([name, part]) => [name, part!.save()])));
    return `rowkiln-snapshot 1 ${query} ${snapshotChecksum(body)} ${body}`;
  };
}
