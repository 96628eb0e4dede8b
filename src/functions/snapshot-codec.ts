import { join, runtime, ts, type Fragment } from "../code/fragment.js";
import type { Scope } from "../code/scope.js";
import type { SqlType } from "../ir/types.js";

/** A `Codec` for the values of a type. Undefined where a snapshot has them as a query holds them. */
export function snapshotCodec(type: SqlType, scope: Scope): Fragment | undefined {
  void [type, scope];
  return undefined;
}

/** A `KeptState` whose tuples go through a codec for each of their places. */
export function withCodecs(kept: Fragment, codecs: readonly (Fragment | undefined)[]): Fragment {
  const needed = codecs.slice(0, codecs.findLastIndex((codec) => codec !== undefined) + 1);
  return needed.length === 0
    ? kept
    : ts`${runtime.keptThrough}([${join(needed.map((codec) => codec ?? null))}], ${kept})`;
}
