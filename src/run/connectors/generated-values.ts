// What datagen and faker have in common: how their scalars make up nested values, and how often each is NULL.
import { groupBy } from "../../ir/group-by.js";
import type { Cell } from "../frames.js";

/** How one value is generated. */
export type Generated<Scalar> = { readonly nullRate: number } & (
  | { readonly kind: "scalar"; readonly scalar: Scalar }
  | { readonly kind: "array" | "multiset"; readonly length: number; readonly element: Generated<Scalar> }
  | {
      readonly kind: "map";
      readonly length: number;
      readonly key: Generated<Scalar>;
      readonly value: Generated<Scalar>;
    }
  | { readonly kind: "row"; readonly fields: readonly Generated<Scalar>[] }
);

/** `random` gives a number from 0 to below 1. */
export function generatorOf<Scalar>(
  root: Generated<Scalar>,
  ofScalar: (scalar: Scalar) => () => Cell,
  random: () => number,
): () => Cell {
  function orNull(value: Generated<Scalar>): () => Cell {
    const make = present(value);
    return value.nullRate > 0 ? () => (random() < value.nullRate ? null : make()) : make;
  }
  function present(value: Generated<Scalar>): () => Cell {
    switch (value.kind) {
      case "scalar":
        return ofScalar(value.scalar);
      case "array": {
        const element = orNull(value.element);
        return () => Array.from({ length: value.length }, element);
      }
      case "multiset": {
        const element = orNull(value.element);
        return () =>
          [...groupBy(Array.from({ length: value.length }, element), String)].flatMap(([key, { length }]) => [
            key,
            `${length}`,
          ]);
      }
      case "map": {
        const [key, item] = [orNull(value.key), orNull(value.value)];
        return () => Array.from({ length: value.length }, () => [key() ?? "null", item()]).flat();
      }
      case "row": {
        const fields = value.fields.map(orNull);
        return () => fields.map((field) => field());
      }
    }
  }
  return orNull(root);
}
