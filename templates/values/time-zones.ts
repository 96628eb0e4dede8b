import { failValue } from "../row-error.js";
import { epochSecondOf, nanoOf, requireYears, timestampAt } from "./calendar.js";

/** Gives the seconds that a zone is ahead of UTC at an instant. */
export type ZoneRules = (epochSecond: number) => number;

const ZONE_RULES = new Map<string, ZoneRules>();

export function offsetSeconds(text: string): number {
  const [, sign, hours, minutes = "0", seconds = "0"] =
    /([+-])(\d\d?)(?::?(\d\d)(?::?(\d\d))?)?$/.exec(text) ?? [];
  return sign ? (sign === "-" ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) : 0;
}

/** A zone by its IANA name or its offset. Named zones come from the JavaScript runtime. Flink needs `GMT` before an offset. */
export function findZone(name: string, needsGmt: boolean): ZoneRules | null {
  const offset = /^(GMT|UTC?)?(?:[+-]\d\d?(?::?[0-5]\d)?|Z)$/.exec(name);
  if (offset)
    return (needsGmt && offset[1] !== "GMT") || Math.abs(offsetSeconds(name)) > 64800
      ? null
      : () => offsetSeconds(name);
  let rules = ZONE_RULES.get(name);
  if (rules) return rules;
  try {
    const format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
    rules = (second) => offsetSeconds(format.format(second * 1000).replace(/^.*GMT/, ""));
  } catch {
    return null;
  }
  if (ZONE_RULES.size === 1024) ZONE_RULES.clear();
  ZONE_RULES.set(name, rules);
  return rules;
}

/** Reads a wall-clock time in one zone, and gives it in another. Of a time that happens twice, Flink takes the later. */
export function convertZone(
  time: string,
  from: string,
  to: string,
  likeFlink: boolean,
  where: string,
): string {
  const [source, target] = [from, to].map(
    (name) => findZone(name, likeFlink) ?? failValue(name, "time zone", where),
  ) as [ZoneRules, ZoneRules];
  const wall = epochSecondOf(time);
  const [before, after] = [source(wall - 86400), source(wall + 86400)];
  const offset =
    (likeFlink ? [after, before] : [before, after]).find((each) => source(wall - each) === each) ?? before;
  return requireYears(timestampAt(wall - offset + target(wall - offset), nanoOf(time)), where);
}
