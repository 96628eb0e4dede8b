import { failValue } from "../row-error.js";
import { addLongs, type Long } from "../values/long.js";
import { requireYears } from "./calendar.js";
import { markedAsUtc, twoDigits } from "./time-text.js";
import { dateOf, epochSecondOf, fitTimestamp, fractionalMonths, midnightOf } from "./timestamps.js";

/** Gives the seconds that a zone is ahead of UTC at an instant. */
export type ZoneRules = (epochSecond: number) => number;

const ZONE_RULES = new Map<string, ZoneRules | null>();

export function offsetSeconds(text: string): number {
  const [, sign, hours, minutes = "0", seconds = "0"] =
    /([+-])(\d\d?)(?::?(\d\d)(?::?(\d\d))?)?$/.exec(text) ?? [];
  return sign ? (sign === "-" ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) : 0;
}

/** The offsets of a day, each with the second before which it holds. A change of the clocks is found by bisection. */
function offsetsOfDay(day: number, ask: ZoneRules): { readonly offset: number; readonly end: number }[] {
  const ranges = [];
  const last = 86_400 * day + 86_399;
  const lastOffset = ask(last);
  let start = 86_400 * day;
  for (let offset = ask(start); offset !== lastOffset; offset = ask(start)) {
    let end = last;
    while (end - start > 1) {
      const middle = Math.floor((start + end) / 2);
      if (ask(middle) === offset) start = middle;
      else end = middle;
    }
    ranges.push({ offset, end });
    start = end;
  }
  return [...ranges, { offset: lastOffset, end: last + 1 }];
}

/** The runtime takes microseconds to answer, so its answers are kept by day. A small table has the recent days of one offset. */
function namedZone(name: string): ZoneRules {
  const format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
  const ask: ZoneRules = (second) => offsetSeconds(format.format(second * 1000).replace(/^.*GMT/, ""));
  const days = new Map<number, ReturnType<typeof offsetsOfDay>>();
  const plainDays = new Int32Array(2 * 2048).fill(-(2 ** 31));
  function lookUp(day: number, slot: number, second: number): number {
    if (days.size === 65_536) days.clear();
    if (!days.has(day)) days.set(day, offsetsOfDay(day, ask));
    const ranges = days.get(day)!;
    if (ranges.length === 1) [plainDays[slot], plainDays[slot + 1]] = [day, ranges[0]!.offset];
    return ranges.find(({ end }) => second < end)!.offset;
  }
  return (second) => {
    const day = Math.floor(second / 86_400) | 0;
    const slot = 2 * (day & 2047);
    return plainDays[slot] === day ? plainDays[slot + 1]! : lookUp(day, slot, second);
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

/** A zone that is known to exist. */
export function zoneNamed(name: string): ZoneRules {
  return ZONE_RULES.get(name) ?? findZone(name)!;
}

export function requireZone(name: string, needsGmt: boolean, where: string): ZoneRules {
  return findZone(name, needsGmt) ?? failValue(name, "time zone", where);
}

export function zoneOffset(instant: Long, zone: ZoneRules): number {
  return zone(epochSecondOf(instant));
}

/** What the clocks in a zone show at an instant. Like `toInstant`, it gives null outside the years 0000 to 9999. */
export function toWallClock(instant: Long, zone: ZoneRules): Long | null {
  return fitTimestamp(addLongs(instant, 1e6 * zoneOffset(instant, zone)));
}

/** The same for an instant that is about to become text, which must always have a spelling. */
export function showInstant(instant: Long, zone: ZoneRules): Long {
  return toWallClock(instant, zone) ?? markedAsUtc(instant);
}

/**
 * The second at which the clocks in a zone show a time. One that they skip moves forward. Of one that they show twice,
 * it takes the first, unless `prefers` is the other's offset or "later".
 */
export function instantSecond(wall: number, zone: ZoneRules, prefers?: number | "later"): number {
  const before = zone(wall - 86_400);
  const after = zone(wall + 86_400);
  if (before === after) return wall - before;
  const isAfter =
    zone(wall - after) === after &&
    (prefers === "later" || prefers === after || zone(wall - before) !== before);
  return wall - (isAfter ? after : before);
}

export function toInstant(wall: Long | null, zone: ZoneRules, prefers?: number | "later"): Long | null {
  if (wall === null) return null;
  const second = epochSecondOf(wall);
  return fitTimestamp(addLongs(wall, 1e6 * (instantSecond(second, zone, prefers) - second)));
}

export function wallClockAt(instant: Long, zone: ZoneRules, where: string): Long {
  return requireYears(toWallClock(instant, zone), where);
}

/** The instant for a wall-clock time that was derived from `origin`, whose offset is kept where it can be. */
export function instantNear(origin: Long, wall: Long, zone: ZoneRules, where: string): Long {
  return requireYears(toInstant(wall, zone, zoneOffset(origin, zone)), where);
}

/** Spark counts a time of day in the seconds that have passed since midnight, whatever the clocks did meanwhile. */
export function fractionalMonthsIn(
  end: Long,
  start: Long,
  rounds: boolean,
  zone: ZoneRules,
  where: string,
): number {
  const [last, first] = [end, start].map((time) => {
    const wall = wallClockAt(time, zone, where);
    const midnight = requireYears(toInstant(midnightOf(dateOf(wall)), zone), where);
    return { wall, gained: 86_400 * dateOf(wall) - epochSecondOf(midnight) - zoneOffset(time, zone) };
  });
  return fractionalMonths(last!.wall, first!.wall, rounds, last!.gained - first!.gained);
}

/** An offset as `+09`, `+0900` or `+09:00`, by `style`. The first keeps minutes that are not zero. */
export function offsetText(offset: number, style: number): string {
  const minutes = Math.floor(Math.abs(offset) / 60);
  const rest = style === 1 && minutes % 60 === 0 ? "" : twoDigits(minutes % 60);
  return (offset < 0 ? "-" : "+") + twoDigits(Math.floor(minutes / 60)) + (style === 3 ? ":" : "") + rest;
}
