import { failValue } from "../row-error.js";
import { epochSecondOf, fractionalMonths, nanoOf, requireYears, timestampAt } from "./calendar.js";
import { parseTimestamp } from "./temporal.js";

/** Gives the seconds that a zone is ahead of UTC at an instant. */
export type ZoneRules = (epochSecond: number) => number;

const ZONE_RULES = new Map<string, ZoneRules | null>();

export function offsetSeconds(text: string): number {
  const [, sign, hours, minutes = "0", seconds = "0"] =
    /([+-])(\d\d?)(?::?(\d\d)(?::?(\d\d))?)?$/.exec(text) ?? [];
  return sign ? (sign === "-" ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) : 0;
}

/** The runtime takes microseconds to answer, so it is asked once for a day that starts and ends with one offset. */
function namedZone(name: string): ZoneRules {
  const format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
  const ask: ZoneRules = (second) => offsetSeconds(format.format(second * 1000).replace(/^.*GMT/, ""));
  const days = new Map<number, number | null>();
  return (second) => {
    const day = Math.floor(second / 86400);
    if (!days.has(day)) {
      if (days.size === 65536) days.clear();
      const offset = ask(day * 86400);
      days.set(day, offset === ask(day * 86400 + 86399) ? offset : null);
    }
    return days.get(day) ?? ask(second);
  };
}

/** The three letters by which Java also knows a zone. Some are surprising: BST is Bangladesh's. */
const SHORT_ZONE_NAMES =
  "ACT=Australia/Darwin AET=Australia/Sydney AGT=America/Argentina/Buenos_Aires ART=Africa/Cairo " +
  "AST=America/Anchorage BET=America/Sao_Paulo BST=Asia/Dhaka CAT=Africa/Harare CNT=America/St_Johns " +
  "CST=America/Chicago CTT=Asia/Shanghai EAT=Africa/Addis_Ababa ECT=Europe/Paris EST=-05:00 HST=-10:00 " +
  "IET=America/Indiana/Indianapolis IST=Asia/Kolkata JST=Asia/Tokyo MIT=Pacific/Apia MST=-07:00 " +
  "NET=Asia/Yerevan NST=Pacific/Auckland PLT=Asia/Karachi PNT=America/Phoenix PRT=America/Puerto_Rico " +
  "PST=America/Los_Angeles SST=Pacific/Guadalcanal VST=Asia/Ho_Chi_Minh";

function zoneCalled(name: string): ZoneRules | null {
  const short = SHORT_ZONE_NAMES.split(" ").find((each) => each.startsWith(`${name}=`));
  if (short) return zoneCalled(short.slice(4));
  if (
    /^(?:(?:GMT|UTC?)?[+-](?:\d\d?(?::[0-5]?\d|[0-5]\d)?|\d\d(:?)[0-5]\d(?:\1[0-5]\d)?)|Z|UTC?|GMT)$/.test(
      name,
    )
  ) {
    const offset = offsetSeconds(name.replace(/:(\d)$/, ":0$1"));
    return Math.abs(offset) > 64800 ? null : () => offset;
  }
  try {
    return /^[+-]/.test(name) ? null : namedZone(name);
  } catch {
    return null;
  }
}

/** A zone by its IANA name or its offset. Named zones come from the JavaScript runtime. Flink needs `GMT` before an offset. */
export function findZone(name: string, needsGmt = false): ZoneRules | null {
  if (needsGmt && /^(?:UTC?)?(?:[+-]|Z$)/.test(name)) return null;
  if (!ZONE_RULES.has(name)) {
    if (ZONE_RULES.size === 1024) ZONE_RULES.clear();
    ZONE_RULES.set(name, zoneCalled(name));
  }
  return ZONE_RULES.get(name)!;
}

/** A zone that was known when the module was built. */
export function zoneOffset(time: string, zone: string): number {
  return findZone(zone)!(epochSecondOf(time));
}

/** What the clocks in a zone show at an instant. Like `toInstant`, it gives null outside the years 0000 to 9999. */
export function toWallClock(time: string, zone: string): string | null {
  const second = epochSecondOf(time);
  return timestampAt(second + findZone(zone)!(second), nanoOf(time));
}

export function ifInYears(time: string | null, convert: (time: string) => string | null): string | null {
  return time === null ? null : convert(time);
}

/** An instant as text must always have a spelling, so at the ends of the calendar it stays in UTC and says so. */
export function showInstant(time: string, zone: string): string {
  return toWallClock(time, zone) ?? `${time}Z`;
}

/**
 * The instant at which the clocks in a zone show a time. One that they skip moves forward. Of one that they show twice,
 * it takes the first, unless `prefers` is the other's offset or "later".
 */
export function toInstant(time: string | null, zone: string, prefers?: number | "later"): string | null {
  if (time === null) return null;
  const rules = findZone(zone)!;
  const wall = epochSecondOf(time);
  const [before, after] = [rules(wall - 86400), rules(wall + 86400)];
  const candidates = prefers === "later" || prefers === after ? [after, before] : [before, after];
  return timestampAt(wall - (candidates.find((each) => rules(wall - each) === each) ?? before), nanoOf(time));
}

/** Changes an instant by what the clocks in a zone show, keeping its offset where that can be kept. */
export function onWallClock(
  time: string,
  zone: string,
  change: (wall: string) => string,
  where: string,
): string {
  const changed = change(requireYears(toWallClock(time, zone), where));
  return requireYears(toInstant(changed, zone, zoneOffset(time, zone)), where);
}

/** Spark counts a time of day in the seconds that have passed since midnight, whatever the clocks did meanwhile. */
export function fractionalMonthsIn(
  end: string,
  start: string,
  rounds: boolean,
  zone: string,
  where: string,
): number {
  const [last, first] = [end, start].map((time) => {
    const wall = requireYears(toWallClock(time, zone), where);
    const midnight = requireYears(toInstant(wall.slice(0, 10), zone), where);
    return {
      wall,
      gained: epochSecondOf(wall.slice(0, 10)) - epochSecondOf(midnight) - zoneOffset(time, zone),
    };
  });
  return fractionalMonths(last!.wall, first!.wall, rounds, last!.gained - first!.gained);
}

export function requireZone(name: string, needsGmt: boolean, where: string): string {
  return findZone(name, needsGmt) ? name : failValue(name, "time zone", where);
}

/** Reads a wall-clock time in one zone, and gives it in another. Of a time that happens twice, Flink takes the later. */
export function convertZone(
  time: string,
  from: string,
  to: string,
  likeFlink: boolean,
  where: string,
): string {
  const instant = toInstant(time, requireZone(from, likeFlink, where), likeFlink ? "later" : undefined);
  return requireYears(toWallClock(requireYears(instant, where), requireZone(to, likeFlink, where)), where);
}

/** Like `parseTimestamp`, but a time without an offset is in `zone`. */
export function parseInstant(text: string, precision: number, zone: string): string | null {
  const time = parseTimestamp(text, precision);
  return /:.*[Z+-]/.test(text) ? time : toInstant(time, zone);
}

/** An offset as `+09`, `+0900` or `+09:00`, by `style`. The first keeps minutes that are not zero. */
export function offsetText(offset: number, style: number): string {
  const [hours, minutes] = [Math.abs(offset) / 3600, (Math.abs(offset) / 60) % 60].map((count) =>
    `${Math.floor(count)}`.padStart(2, "0"),
  );
  return `${offset < 0 ? "-" : "+"}${hours}${style === 3 ? ":" : ""}${style === 1 && minutes === "00" ? "" : minutes}`;
}
