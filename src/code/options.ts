import { identifier, ts, type Fragment } from "./fragment.js";
import type { Scope } from "./scope.js";

/** The parameter through which every processor gets its `Options`. */
export const OPTIONS = identifier("options");

/** The time in epoch milliseconds, by the caller's clock if there is one. Each evaluation reads it afresh. */
export function clockReading(scope: Scope): Fragment {
  return ts`${scope.shared("clock", ts`${OPTIONS}.now ?? Date.now`)}()`;
}
