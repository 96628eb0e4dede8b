// The one way between a value inside a query and its canonical text.
import { innerTypes, isNested, isTemporal, type SqlType } from "../../ir/types.js";
import type { Fragment } from "../fragment.js";
import type { Namer } from "../names.js";
import { convertParts, type Conversion } from "../nested.js";
import { decimalRepresentation } from "./decimals.js";
import type { Representation } from "./representation.js";
import { timeRepresentation } from "./times.js";

/** Undefined for a type that is not text at the edges of a query, and for STRING. */
export function representationOf(type: SqlType): Representation | undefined {
  if (type.kind === "decimal") return decimalRepresentation(type);
  return isTemporal(type) || type.kind === "interval" ? timeRepresentation(type) : undefined;
}

/** The canonical text of a present scalar that has one. Any other value stays as it is. */
export function canonicalText(type: SqlType, value: Fragment): Fragment {
  return representationOf(type)?.toText?.(value) ?? value;
}

function throughout(way: "toText" | "fromText", type: SqlType, name: Namer): Conversion {
  if (!isNested(type)) return representationOf(type)?.[way];
  const parts = innerTypes(type).map((inner) => throughout(way, inner, name));
  return convertParts(name, type, type, parts);
}

/** Turns each decimal and time in a value into its canonical text. */
export function toCanonical(type: SqlType, name: Namer): Conversion {
  return throughout("toText", type, name);
}

export function fromCanonical(type: SqlType, name: Namer): Conversion {
  return throughout("fromText", type, name);
}
