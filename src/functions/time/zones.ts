import { runtime, ts } from "../../code/fragment.js";
import { literal } from "../../ir/expression.js";
import { nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import type { ScalarFunction } from "../definition.js";
import { ANY } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { FLINK_ONLY, invoke, MAY_FAIL, parsedOnce, SPARK_ONLY } from "../shorthand.js";
import { readCode } from "./date-pattern-argument.js";
import {
  INSTANT,
  SAMPLE_TIME,
  STANDARD_PATTERN,
  timeArgument,
  timestampType,
  zoneArgument,
} from "./time-arguments.js";

export const convertTz = scalar({
  name: "CONVERT_TZ",
  ...FLINK_ONLY,
  ...MAY_FAIL,
  summary: "A `yyyy-MM-dd HH:mm:ss` text in one zone, as such a text in another. NULL for other text.",
  examples: [["CONVERT_TZ('2024-02-29 13:05:09', 'UTC', 'Asia/Tokyo')", '"2024-02-29 22:05:09"']],
  parameters: { text: STRING, from: STRING, to: STRING },
  coerce: ({ text, from, to }, site) => [text, zoneArgument(from, site), zoneArgument(to, site)],
  returns: nullable(STRING),
  emit({ text, from, to }, context) {
    const { scope, where } = context;
    const read = parsedOnce(scope, text, "time", readCode(text, STANDARD_PATTERN, "lenient", context));
    return ts`(${read} && ${runtime.convertZone}(${read}, ${from}, ${to}, true, ${where}))`;
  },
});

const betweenZones = scalar({
  name: "CONVERT_TIMEZONE",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary:
    "What the clocks in `to` show when those in `from` show `time`. Without `from`, it is the session's zone.",
  examples: [["convert_timezone('UTC', 'Asia/Tokyo', '2024-02-29 13:05:09')", '"2024-02-29 22:05:09"']],
  parameters: { from: STRING, to: STRING, time: ANY },
  coerce: ({ from, to, time }, site) => [
    zoneArgument(from, site),
    zoneArgument(to, site),
    castTo(time, timestampType(6, false), site),
  ],
  returns: timestampType(6, false),
  emit: ({ from, to, time }, { where }) => invoke(runtime.convertZone, time, from, to, false, where),
});

export const convertTimezone: ScalarFunction = {
  ...betweenZones,
  signature: "[from,] to, time",
  resolve: (args, site) =>
    betweenZones.resolve(args.length === 2 ? [currentTimezone.resolve([], site), ...args] : args, site),
};

export const currentTimezone = macro({
  name: "CURRENT_TIMEZONE",
  ...SPARK_ONLY,
  summary: "The session's time zone.",
  examples: [["current_timezone()", '"UTC"']],
  parameters: {},
  expand: (_, { session, span }) => literal(session.timeZone, STRING, span),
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
      castTo(timeArgument(time, `${direction}_UTC_TIMESTAMP`, site), INSTANT, site),
      zoneArgument(zone, site),
    ],
    returns: INSTANT,
    emit: ({ time, zone }, { where }) =>
      invoke(runtime.convertZone, time, ...(direction === "FROM" ? ["Z", zone] : [zone, "Z"]), false, where),
  }),
);
