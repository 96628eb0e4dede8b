import { trimControls } from "./floating.js";
import { fullTimestamp, timestampOf } from "./temporal.js";
import { findZone, toInstant } from "./time-zones.js";

/** What the clock shows in a text, and the zone that follows its seconds, if any does. */
function sparkTimestampParts(text: string): readonly [wall: string, zone: string] | null {
  const found =
    /^\+?(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?[\0- ]*([A-Z+-][\w/:+-]*)?)?)?)?)?)?$/.exec(
      trimControls(text),
    );
  const wall = found && timestampOf(found.slice(0, 8), 6);
  const zone = found?.[8] ?? "";
  // `findZone` also takes a name in any case, and Flink's GMT+800.
  return wall === null || (zone && (/\/[a-z]|[+-]\d{3}$/.test(zone) || !findZone(zone)))
    ? null
    : [wall, zone];
}

/** The instant that a text spells, in the zone that it names, or else in `zone`, or else in UTC. */
export function parseSparkTimestamp(text: string, zone?: string): string | null {
  const full = fullTimestamp(text, 6);
  const [wall = null, named] = full ? [full] : (sparkTimestampParts(text) ?? []);
  const shownIn = named || zone;
  return shownIn === undefined || shownIn === "Z" ? wall : toInstant(wall, shownIn);
}

/** A zone in the text must be a real one, and is then ignored. */
export function parseSparkWallClock(text: string): string | null {
  return fullTimestamp(text, 6) ?? sparkTimestampParts(text)?.[0] ?? null;
}
