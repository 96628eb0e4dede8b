import { findZone } from "../../../templates/values/time-zones.js";
import { ts } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, type Expression } from "../../ir/expression.js";
import { nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import type { CallSite } from "../definition.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { FLINK_ONLY, invoke, isFlink, MAY_FAIL, parsedOnce, SPARK_ONLY } from "../shorthand.js";
import { readCode } from "./date-pattern-argument.js";
import {
  INSTANT,
  SAMPLE_TIME,
  STANDARD_PATTERN,
  timestampArgument,
  timestampType,
} from "./time-arguments.js";

function zoneArgument(zone: Expression, { dialect }: CallSite): Expression {
  const name = constantText(zone);
  if (name === undefined || findZone(name, isFlink(dialect))) return zone;
  return reject(
    "invalid-literal",
    `there is no time zone \`${name}\``,
    zone.span,
    "write it like 'Asia/Shanghai' or 'GMT+08:00'",
  );
}

export const convertTz = scalar({
  name: "CONVERT_TZ",
  ...FLINK_ONLY,
  ...MAY_FAIL,
  summary: "A `yyyy-MM-dd HH:mm:ss` text in one zone, as such a text in another. NULL for other text.",
  examples: [["CONVERT_TZ('2024-02-29 13:05:09', 'UTC', 'Asia/Tokyo')", '"2024-02-29 22:05:09"']],
  parameters: { text: STRING, from: STRING, to: STRING },
  coerce: ({ text, from, to }, site) => [text, zoneArgument(from, site), zoneArgument(to, site)],
  returns: nullable(STRING),
  emit({ text, from, to }, { scope, where }) {
    const read = parsedOnce(scope, text, "time", readCode(text, STANDARD_PATTERN, "lenient", scope));
    return ts`(${read} && convertZone(${read}, ${from}, ${to}, true, ${where}))`;
  },
});

export const convertTimezone = scalar({
  name: "CONVERT_TIMEZONE",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "What the clocks in `to` show when those in `from` show `time`.",
  examples: [["convert_timezone('UTC', 'Asia/Tokyo', '2024-02-29 13:05:09')", '"2024-02-29 22:05:09"']],
  parameters: { from: STRING, to: STRING, time: ANY },
  coerce: ({ from, to, time }, site) => [
    zoneArgument(from, site),
    zoneArgument(to, site),
    castTo(time, timestampType(6, false), site.dialect),
  ],
  returns: timestampType(6, false),
  emit: ({ from, to, time }, { where }) => invoke(ts`convertZone`, time, from, to, false, where),
});

export const utcConversions = (["FROM", "TO"] as const).map((direction) =>
  scalar({
    name: `${direction}_UTC_TIMESTAMP`,
    ...SPARK_ONLY,
    ...MAY_FAIL,
    summary:
      direction === "FROM"
        ? "What the clocks in `zone` show at a time in UTC."
        : "The time in UTC at which the clocks in `zone` show `time`.",
    examples: [
      [
        `${direction.toLowerCase()}_utc_timestamp(${SAMPLE_TIME}, 'Asia/Tokyo')`,
        `"2024-02-29 ${direction === "FROM" ? "22" : "04"}:05:09"`,
      ],
    ],
    parameters: { time: ANY, zone: STRING },
    coerce: ({ time, zone }, site) => [
      timestampArgument(time, `${direction}_UTC_TIMESTAMP`, site),
      zoneArgument(zone, site),
    ],
    returns: INSTANT,
    emit: ({ time, zone }, { where }) =>
      invoke(ts`convertZone`, time, ...(direction === "FROM" ? ["Z", zone] : [zone, "Z"]), false, where),
  }),
);
