import { runtime, ts } from "../../code/fragment.js";
import { zoneOf } from "../../dialects/session.js";
import { reject } from "../../ir/diagnostic.js";
import { literal } from "../../ir/expression.js";
import { BIGINT, nullable, STRING, type TypeOf } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { ANY, defaulted } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { isFlink, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import {
  checkDatePattern,
  formatCode,
  ifStandardTime,
  isDynamic,
  sparkManner,
} from "./date-pattern-argument.js";
import {
  dateArgument,
  INSTANT,
  SAMPLE_TIME,
  SCANS_TEXT,
  STANDARD_PATTERN,
  timeArgument,
  timestampArgument,
} from "./time-arguments.js";

export const dateFormat = scalar({
  name: "DATE_FORMAT",
  summary: "A time written by a Java date pattern.",
  examples: [[`DATE_FORMAT(${SAMPLE_TIME}, 'EEE d MMM, h:mm a')`, '"Thu 29 Feb, 1:05 PM"']],
  parameters: { time: ANY, pattern: STRING },
  coerce({ time, pattern }, site) {
    const { dialect, session } = site;
    if (!isFlink(dialect)) {
      const instant = castTo(timeArgument(time, "DATE_FORMAT", site), INSTANT, { dialect, session });
      return [instant, checkDatePattern(pattern, sparkManner(dialect), "write", zoneOf(INSTANT, session))];
    }
    if (time.type.kind === "string") return [time, checkDatePattern(pattern, "lenient", "write")];
    if (time.type.kind === "date")
      reject("type-mismatch", "Flink's DATE_FORMAT takes no DATE", time.span, "write CAST(... AS TIMESTAMP)");
    const timestamp = timestampArgument(time, "DATE_FORMAT", site);
    const { zoned } = timestamp.type as TypeOf<"timestamp">;
    return [
      timestamp,
      checkDatePattern(
        pattern,
        "smart",
        zoned ? "write" : "write without zone",
        zoneOf(timestamp.type, session),
      ),
    ];
  },
  returns: ({ time }) => nullable(STRING, time.type.kind === "string"),
  canFail: ({ time, pattern }, { session }) =>
    isDynamic({ pattern }) || zoneOf(time.type, session) !== undefined,
  ...SCANS_TEXT,
  emit({ time, pattern }, context) {
    const { dialect, session } = context;
    if (time.type.kind !== "string")
      return formatCode(
        time,
        pattern,
        isFlink(dialect) ? "smart" : sparkManner(dialect),
        context,
        zoneOf(time.type, session),
      );
    return ifStandardTime(time, context, (read) => formatCode(read, pattern, "lenient", context));
  },
});

export const fromUnixTime = scalar({
  name: "FROM_UNIXTIME",
  ...MAY_FAIL,
  summary: "Seconds since 1970, written by a Java date pattern.",
  examples: [["FROM_UNIXTIME(86400)", '"1970-01-02 00:00:00"']],
  parameters: { seconds: BIGINT, pattern: defaulted(STRING, STANDARD_PATTERN) },
  coerce: ({ seconds, pattern }, { dialect, session }) => [
    seconds,
    checkDatePattern(
      pattern,
      isFlink(dialect) ? "lenient" : sparkManner(dialect),
      "write",
      zoneOf(INSTANT, session),
    ),
  ],
  returns: STRING,
  emit: ({ seconds, pattern }, context) =>
    formatCode(
      {
        type: INSTANT,
        code: ts`${runtime.requireYears}(${runtime.timestampAt}(Number(${seconds})), ${context.where})`,
      },
      pattern,
      isFlink(context.dialect) ? "lenient" : sparkManner(context.dialect),
      context,
      zoneOf(INSTANT, context.session),
    ),
});

export const names = (
  [
    ["DAYNAME", "day of the week", "EEE", "Thu"],
    ["MONTHNAME", "month", "MMM", "Feb"],
  ] as const
).map(([name, what, pattern, result]) =>
  macro({
    name,
    ...SPARK_ONLY,
    summary: `The ${what}, in three letters.`,
    examples: [[`${name.toLowerCase()}('2024-02-29')`, `"${result}"`]],
    parameters: { date: ANY },
    expand: ({ date }, site) =>
      dateFormat.resolve([dateArgument(date, name, site), literal(pattern, STRING, site.span)], site),
  }),
);
