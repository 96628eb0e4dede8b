import { join, runtime, ts, type Fragment } from "../code/fragment.js";
import { fromCanonical, toCanonical } from "../code/representations/canonical.js";
import type { Scope } from "../code/scope.js";
import { block } from "../code/statement.js";
import { typeSyntax } from "../code/type-syntax.js";
import { nullable, typeName, type SqlType } from "../ir/types.js";

/** A `Codec` for the values of a type. Undefined where a snapshot has them as a query holds them. */
export function snapshotCodec(type: SqlType, scope: Scope): Fragment | undefined {
  const [save, load] = [toCanonical(type, scope.name), fromCanonical(type, scope.name)];
  if (!save || !load) return undefined;
  const present = nullable(type, false);
  return scope.root.once(`codec ${typeName(present, true)}`, () => {
    const way = (convert: typeof save, side: "inside" | "snapshot"): Fragment => {
      const value = scope.name("value");
      return block(ts`(${value}: ${typeSyntax(present, side)}) => (${convert(value)})`);
    };
    return scope.root.constant(
      `${type.kind} codec`,
      ts`{ save: ${way(save, "inside")}, load: ${way(load, "snapshot")} }`,
    );
  });
}

/** A `KeptState` whose tuples go through a codec for each of their places. */
export function withCodecs(kept: Fragment, codecs: readonly (Fragment | undefined)[]): Fragment {
  return codecs.some(Boolean) ? ts`${runtime.keptThrough}(${codecList(codecs)}, ${kept})` : kept;
}

export function codecList(codecs: readonly (Fragment | undefined)[]): Fragment {
  return ts`[${join(codecs.slice(0, codecs.findLastIndex(Boolean) + 1).map((codec) => codec ?? null))}]`;
}

export function tupleCodec(codecs: readonly (Fragment | undefined)[]): Fragment | undefined {
  return codecs.some(Boolean) ? ts`${runtime.codecOfTuple}(${codecList(codecs)})` : undefined;
}

export function listCodec(codec: Fragment | undefined): Fragment | undefined {
  return codec && ts`${runtime.codecOfList}(${codec})`;
}

/** The `Codec` for a tuple of values. */
export function valuesCodec(scope: Scope, types: readonly SqlType[]): Fragment | undefined {
  return tupleCodec(types.map((type) => snapshotCodec(type, scope)));
}
