import { failRow } from "../row-error.js";
import { findZone, offsetSeconds, zoneNamed, type ZoneRules } from "./time-zones.js";

/** A standard offset in hours, its name and that of the hour ahead of it, and the zone for which Java takes them. */
const ZONE_ABBREVIATIONS: readonly (readonly [hours: number, names: string, zone: string])[] = [
  [-10, "HST", "Pacific/Honolulu"],
  [-9, "AKST AKDT", "America/Juneau"],
  [-8, "PST PDT", "America/Los_Angeles"],
  [-7, "MST MDT", "America/Denver"],
  [-6, "CST CDT", "America/Chicago"],
  [-5, "EST EDT", "America/New_York"],
  [0, "UTC", "UTC"],
  [0, "GMT", "UTC"],
  [1, "CET CEST", "Europe/Paris"],
  [2, "EET EEST", "Europe/Bucharest"],
  [8, "HKT", "Asia/Hong_Kong"],
  [8, "SGT", "Asia/Singapore"],
  [9, "JST", "Asia/Tokyo"],
  [9, "KST", "Asia/Seoul"],
  [10, "AEST AEDT", "Australia/Sydney"],
  [12, "NZST NZDT", "Pacific/Auckland"],
];

/** Java knows many more, and which zone most of them mean depends on the JVM. So another fails, rather than give NULL. */
function abbreviatedZone(name: string, where: string): { offset: number; zone: string } {
  for (const [hours, names, zone] of ZONE_ABBREVIATIONS) {
    const ahead = names.split(" ").indexOf(name.toUpperCase());
    if (ahead >= 0) return { offset: (hours + ahead) * 3600, zone };
  }
  return failRow(`\`z\` doesn't know the zone ${name}`, where);
}

/** DateTimeFormatter takes a name for a whole zone, whose clocks change whichever of its names was written. */
export function readZoneName(name: string, where: string): ZoneRules | null {
  return /^[a-z]{2,}$/i.test(name) ? zoneNamed(abbreviatedZone(name, where).zone) : findZone(name);
}

/** SimpleDateFormat takes it for one offset, and tries the names of the session's zone first. */
export function readOffsetName(
  name: string,
  where: string,
  own: Readonly<Record<string, number>> = {},
): ZoneRules {
  const offset = /\d/.test(name)
    ? offsetSeconds(name)
    : (own[name.toUpperCase()] ?? abbreviatedZone(name, where).offset);
  return () => offset;
}
