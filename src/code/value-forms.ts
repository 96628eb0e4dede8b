import type { SqlType } from "../ir/types.js";

/** How a module's caller has the values that JavaScript can hold in more than one way. */
export interface ValueForms {
  readonly bigint: "bigint" | "number";
  /** For a MAP with STRING keys. */
  readonly maps: "map" | "object";
  readonly timestamps: "text" | "iso";
}

/** The chosen forms, and the default for each that is left out. */
export function valueForms({
  bigint = "bigint",
  maps = "map",
  timestamps = "text",
}: { readonly [Kind in keyof ValueForms]?: ValueForms[Kind] | undefined } = {}): ValueForms {
  return { bigint, maps, timestamps };
}

/** Whether the caller has a value of this type as an object of keys. */
export function isObjectMap(type: SqlType, { maps }: ValueForms): boolean {
  return maps === "object" && type.kind === "map" && type.key.kind === "string" && !type.key.instantIn;
}
