import { isSimpleFormat, type DateManner } from "../../../templates/time/date-pattern-syntax.js";
import type { ZoneNames } from "../../../templates/time/date-patterns.js";
import { findZone, offsetText } from "../../../templates/time/time-zones.js";

/** A standard offset in hours, its name and that of the hour ahead of it, and the year since which Java calls them so. */
type Naming = readonly [hours: number, names: string, zones: string, since?: number];

const inEurope = (cities: string): string => cities.replace(/\w+/g, "Europe/$&");

// `Intl` has such names for the zones of one country at a time, so these were taken from what Java 17 prints.
const NAMINGS: readonly Naming[] = [
  [-10, "HST", "Pacific/Honolulu US/Hawaii"],
  [-9, "AKST AKDT", "America/Anchorage US/Alaska", 1984],
  [-8, "PST PDT", "America/Los_Angeles America/Vancouver US/Pacific PST8PDT"],
  [-7, "MST MDT", "America/Denver America/Edmonton America/Phoenix US/Mountain MST7MDT"],
  [-6, "CST CDT", "America/Chicago America/Mexico_City America/Winnipeg US/Central CST6CDT"],
  [-5, "EST EDT", "America/Detroit America/New_York America/Toronto US/Eastern EST5EDT"],
  [-5, "COT COST", "America/Bogota"],
  [-4, "AST ADT", "America/Halifax America/Puerto_Rico"],
  [-3, "ART ARST", "America/Argentina/Buenos_Aires", 2001],
  [-3, "BRT BRST", "America/Sao_Paulo"],
  [0, "GMT BST", "Europe/London", 1972],
  [0, "GMT IST", "Europe/Dublin", 1972],
  [0, "WET WEST", "Europe/Lisbon", 1997],
  [
    1,
    "CET CEST",
    `CET ${inEurope("Amsterdam Belgrade Berlin Brussels Budapest Copenhagen Madrid Oslo Paris")}`,
  ],
  [1, "CET CEST", inEurope("Prague Rome Stockholm Vienna Warsaw Zurich")],
  [1, "WAT", "Africa/Lagos"],
  [2, "EET EEST", `EET Africa/Cairo ${inEurope("Athens Bucharest Helsinki Sofia")}`],
  [2, "EET EEST", inEurope("Kiev Kyiv"), 1991],
  [2, "IST IDT", "Asia/Jerusalem"],
  [2, "SAST", "Africa/Johannesburg"],
  [3, "AST", "Asia/Riyadh"],
  [3, "EAT", "Africa/Nairobi"],
  [3, "MSK", "Europe/Moscow", 2015],
  [3, "TRT", "Europe/Istanbul", 2017],
  [4, "GST", "Asia/Dubai"],
  [5, "PKT PKST", "Asia/Karachi"],
  [5.5, "IST", "Asia/Calcutta Asia/Kolkata"],
  [7, "ICT", "Asia/Bangkok Asia/Ho_Chi_Minh"],
  [7, "WIB", "Asia/Jakarta"],
  [8, "AWST AWDT", "Australia/Perth"],
  [8, "CST CDT", "Asia/Chongqing Asia/Shanghai Asia/Taipei PRC"],
  [8, "HKT HKST", "Asia/Hong_Kong"],
  [8, "MYT", "Asia/Kuala_Lumpur", 1982],
  [8, "PST PDT", "Asia/Manila"],
  [8, "SGT", "Asia/Singapore", 1982],
  [9, "JST", "Asia/Tokyo Japan"],
  [9, "KST KDT", "Asia/Seoul"],
  [9.5, "ACST ACDT", "Australia/Adelaide Australia/Darwin"],
  [10, "AEST AEDT", "Australia/Brisbane Australia/Melbourne Australia/Sydney"],
  [12, "NZST NZDT", "Pacific/Auckland"],
];

/** Undefined for a zone whose names we don't have. */
export function zoneNamesOf(zone: string, manner: DateManner): ZoneNames | undefined {
  if (zone === "UTC") return { since: 0, names: { 0: zone } };
  const [, prefix] = /^(GMT|)[+-]/.exec(zone) ?? [];
  if (prefix !== undefined) {
    const offset = findZone(zone)!(0);
    const name = (isSimpleFormat(manner) ? "GMT" : prefix) + offsetText(offset, 3);
    return offset === 0 || offset % 60 !== 0 ? undefined : { since: 0, names: { [offset]: name } };
  }
  const [hours, names, , since = 1970] = NAMINGS.find(([, , zones]) => zones.split(" ").includes(zone)) ?? [];
  const entries = names?.split(" ").map((name, ahead) => [(hours! + ahead) * 3600, name] as const);
  return entries && { since, names: Object.fromEntries(entries) };
}
