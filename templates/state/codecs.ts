/** Turns a present value into the form that snapshots have it in, and back. */
export interface Codec {
  save(value: never): unknown;
  load(saved: never): unknown;
  /** What a query holds where a snapshot has NULL. */
  readonly none?: number;
}

type CodecWay = "save" | "load";

export function throughCodec(codec: Codec | null | undefined, way: CodecWay, value: unknown): unknown {
  if (value === null) return way === "load" ? (codec?.none ?? null) : null;
  return codec ? codec[way](value as never) : value;
}

/** For a field that holds a number in place of NULL. */
export function codecWithNone(none: number, codec?: Codec): Codec {
  return {
    none,
    save: (value) => (value === none ? null : throughCodec(codec, "save", value)),
    load: (saved) => throughCodec(codec, "load", saved),
  };
}

/** Puts each value of a tuple through the codec at its place. */
export function throughCodecs(codecs: (Codec | null)[], way: CodecWay, tuple: readonly unknown[]): unknown[] {
  return tuple.map((value, i) => throughCodec(codecs[i], way, value));
}

export function codecOfTuple(codecs: (Codec | null)[]): Codec {
  return bothWays((way, tuple: unknown[]) => throughCodecs(codecs, way, tuple));
}

export function codecOfList(codec: Codec): Codec {
  return bothWays((way, list: unknown[]) => list.map((item) => throughCodec(codec, way, item)));
}

export function codecOfSet(codec: Codec): Codec {
  return bothWays(
    (way, set: Set<unknown>) => new Set(Array.from(set, (item) => throughCodec(codec, way, item))),
  );
}

/** For the arguments that a DISTINCT has seen, by their identity. */
export function seenArgumentsCodec(codecs: (Codec | null)[]): Codec {
  return bothWays(
    (way, seen: Map<string, unknown[]>) =>
      new Map(Array.from(seen, ([identity, args]) => [identity, throughCodecs(codecs, way, args)])),
  );
}

function bothWays(convert: (way: CodecWay, value: never) => unknown): Codec {
  return { save: (value) => convert("save", value), load: (saved) => convert("load", saved) };
}
