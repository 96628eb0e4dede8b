import { findZone } from "../../../templates/time/time-zones.js";
import { zoneOf } from "../../dialects/session.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, type Expression } from "../../ir/expression.js";
import { TIME_UNITS, type TimeUnit } from "../../ir/time-units.js";
import { typeName, type SqlType } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import type { CallSite } from "../definition.js";
import { DATE, isFlink, requireConstant } from "../shorthand.js";

/** The convention of a function that reads its text with `readCode`. */
export const SCANS_TEXT = { acceptsSpans: true, repeatsArguments: true };

export const STANDARD_PATTERN = "yyyy-MM-dd HH:mm:ss";
export const SAMPLE_DATE = "DATE '2024-02-29'";
export const SAMPLE_TIME = "TIMESTAMP '2024-02-29 13:05:09'";

export function timestampType(precision: number, zoned: boolean): SqlType {
  return { kind: "timestamp", precision, zoned, nullable: false };
}

export const INSTANT = timestampType(6, true);

/** A DATE or a TIMESTAMP. Spark reads a string as `otherwise`. */
export function timeArgument(
  time: Expression,
  callee: string,
  { dialect, session }: CallSite,
  otherwise = INSTANT,
): Expression {
  const { kind } = time.type;
  if (kind === "date" || kind === "timestamp") return time;
  if (kind === "null" || (kind === "string" && !isFlink(dialect)))
    return castTo(time, otherwise, { dialect, session });
  return reject(
    "type-mismatch",
    `${callee} takes a DATE or a TIMESTAMP, not ${typeName(time.type)}`,
    time.span,
    "write CAST(... AS TIMESTAMP)",
  );
}

export function dateArgument(time: Expression, callee: string, site: CallSite): Expression {
  return castTo(timeArgument(time, callee, site, DATE), DATE, site);
}

export function timestampArgument(time: Expression, callee: string, site: CallSite): Expression {
  const checked = timeArgument(time, callee, site);
  return checked.type.kind === "date"
    ? castTo(checked, timestampType(6, !isFlink(site.dialect)), site)
    : checked;
}

/** An instant as the session's clocks show it. Any other time is that already. */
export function wallClock(time: Expression, { dialect, session }: CallSite): Expression {
  const { type } = time;
  return type.kind === "timestamp" && zoneOf(type, session)
    ? castTo(time, { ...type, zoned: false }, { dialect, session })
    : time;
}

/** The meaning of a constant word, such as a unit. */
export function wordArgument<Meaning>(
  word: Expression,
  meanings: Readonly<Record<string, Meaning>>,
  what: string,
): Meaning {
  const name = requireConstant(word, `the ${what}`).toUpperCase();
  return (
    meanings[name] ??
    reject(
      "unsupported",
      `the ${what} ${name} is not supported here`,
      word.span,
      `use one of ${Object.keys(meanings).join(", ")}`,
    )
  );
}

export function unitArgument(unit: Expression): TimeUnit {
  return wordArgument(unit, TIME_UNITS, "unit");
}

export function zoneArgument(zone: Expression, { dialect }: CallSite): Expression {
  const name = constantText(zone);
  if (name === undefined || findZone(name, isFlink(dialect))) return zone;
  return reject(
    "invalid-literal",
    `there is no time zone \`${name}\``,
    zone.span,
    "write it like 'Asia/Shanghai' or 'GMT+08:00'",
  );
}
