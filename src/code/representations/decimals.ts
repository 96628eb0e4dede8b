import type { TypeOf } from "../../ir/types.js";
import { runtime, ts } from "../fragment.js";
import type { Representation } from "./representation.js";

export function decimalRepresentation({ precision, scale }: TypeOf<"decimal">): Representation {
  return {
    syntax: ts`string`,
    constant: (text) => ts`${text}`,
    toText: undefined,
    fromText: undefined,
    parse: (text) => ts`${runtime.parseDecimal}(${text}, ${precision}, ${scale})`,
    compare: runtime.compareDecimals,
  };
}
