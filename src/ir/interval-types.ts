import { fieldsBetween, type IntervalField } from "../../templates/time/intervals.js";
import type { SqlType, TypeOf } from "./types.js";

export type IntervalType = TypeOf<"interval">;

export function intervalType(first: IntervalField, last: IntervalField): IntervalType {
  return { kind: "interval", fields: [first, last], nullable: false };
}

export const YEAR_MONTH = intervalType("YEAR", "MONTH");
export const DAY_TIME = intervalType("DAY", "SECOND");
export const CALENDAR: IntervalType = { kind: "interval", fields: [], nullable: false };

/** The type of all intervals that can be compared with this one. */
export function widestInterval({ fields: [first] }: IntervalType): IntervalType {
  return !first ? CALENDAR : first === "YEAR" || first === "MONTH" ? YEAR_MONTH : DAY_TIME;
}

/** The narrowest type with all of these fields. */
export function intervalSpanning(fields: readonly IntervalField[]): IntervalType {
  const ordered = fieldsBetween("YEAR", "SECOND").filter((field) => fields.includes(field));
  const [first, last] = [ordered[0]!, ordered.at(-1)!];
  const isMixed = widestInterval(intervalType(first, first)) !== widestInterval(intervalType(last, last));
  return isMixed ? CALENDAR : intervalType(first, last);
}

export function commonInterval(a: IntervalType, b: IntervalType): IntervalType | undefined {
  if (widestInterval(a) !== widestInterval(b)) return undefined;
  return isCalendar(a) ? a : intervalSpanning([...a.fields, ...b.fields]);
}

export function isCalendar(type: SqlType): boolean {
  return type.kind === "interval" && type.fields.length === 0;
}
