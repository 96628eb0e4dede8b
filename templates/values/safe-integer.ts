import { failRow } from "../row-error.js";
import type { Long } from "./long.js";

/** A BIGINT to or from a caller who has it as a `number`. */
export function safeInteger(value: Long, where: string): number {
  // Adding 0 turns -0 into 0.
  if (typeof value === "number" && Number.isSafeInteger(value)) return value + 0;
  return failRow(`${value} is not an integer that a number holds exactly`, where);
}
