import { trimControls } from "./floating.js";
import type { Long } from "./long.js";
import { timestampOfDigits } from "./temporal.js";
import { loadTime, scanTimestamp, TIME_BYTES } from "./time-scans.js";
import { findZone, type ZoneRules } from "./time-zones.js";

/** The fields of a text, and the zone that follows its seconds, if any does. */
function sparkTimestampParts(text: string): readonly [fields: RegExpExecArray, zone?: ZoneRules] | null {
  const found =
    /^\+?(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?[\0- ]*([A-Z+-][\w/:+-]*)?)?)?)?)?)?$/.exec(
      trimControls(text),
    );
  if (!found?.[8]) return found && [found];
  // `findZone` also takes a name in any case, and Flink's GMT+800.
  const zone = /\/[a-z]|[+-]\d{3}$/.test(found[8]) ? null : findZone(found[8]);
  return zone && [found, zone];
}

/** The instant that a text spells, in the zone that it names, or else in `zone`, or else in UTC. */
export function parseSparkTimestamp(text: string, zone?: ZoneRules): Long | null {
  const scanned = scanTimestamp(TIME_BYTES, 0, loadTime(text), 6, "iso", zone);
  if (scanned !== null) return scanned;
  const parts = sparkTimestampParts(text);
  return parts && timestampOfDigits(parts[0], 6, parts[1] ?? zone);
}

/** A zone in the text must be a real one, and is then ignored. */
export function parseSparkWallClock(text: string): Long | null {
  const scanned = scanTimestamp(TIME_BYTES, 0, loadTime(text), 6, "local");
  if (scanned !== null) return scanned;
  const parts = sparkTimestampParts(text);
  return parts && timestampOfDigits(parts[0], 6);
}
