import type { RowGroup } from "hyparquet";
import { annotationOf, type Member } from "./schema.js";
import { memberNamed } from "./spell.js";

export const COMPARISONS = ["=", "<", "<=", ">", ">="] as const;

/** A condition that every row which counts must meet. */
export interface Comparison {
  readonly column: string;
  readonly operator: (typeof COMPARISONS)[number];
  /** A safe integer, or ASCII text, with which all orders of strings agree. */
  readonly value: number | string;
}

/** Whether a row group's least and greatest values show that none of its rows meets a comparison. */
export function rulesOut(
  group: RowGroup,
  members: readonly Member[],
  { column, operator, value }: Comparison,
): boolean {
  const member = memberNamed(members, column);
  if (member?.shape.kind !== "scalar") return false;
  const { element } = member.shape;
  const annotation = annotationOf(element);
  const isComparable =
    typeof value === "string"
      ? annotation === "STRING"
      : /^INT(32|64)$/.test(element.type!) && /^(INT_|$)/.test(annotation);
  const chunk = group.columns.find(({ meta_data }) => meta_data?.path_in_schema.join("\0") === member.name);
  // The older `min` and `max` may be in the order of signed bytes.
  const { min_value: least, max_value: greatest } = chunk?.meta_data?.statistics ?? {};
  const isKnown = (bound: unknown): bound is typeof value =>
    typeof value === "string"
      ? typeof bound === "string"
      : typeof bound === "number" || typeof bound === "bigint";
  if (!isComparable || !isKnown(least) || !isKnown(greatest)) return false;
  const isAbove = operator === "<" ? least >= value : least > value;
  const isBelow = operator === ">" ? greatest <= value : greatest < value;
  return (isAbove && !operator.startsWith(">")) || (isBelow && !operator.startsWith("<"));
}
