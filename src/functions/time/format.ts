import { ts } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { literal } from "../../ir/expression.js";
import { BIGINT, nullable, STRING, type TypeOf } from "../../ir/types.js";
import { ANY, defaulted } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { isFlink, MAY_FAIL, parsedOnce, SPARK_ONLY } from "../shorthand.js";
import { checkDatePattern, formatCode, readCode } from "./date-pattern-argument.js";
import { dateArgument, SAMPLE_TIME, STANDARD_PATTERN, timestampArgument } from "./time-arguments.js";

export const dateFormat = scalar({
  name: "DATE_FORMAT",
  summary: "A time written by a constant Java date pattern.",
  examples: [[`DATE_FORMAT(${SAMPLE_TIME}, 'EEE d MMM, h:mm a')`, '"Thu 29 Feb, 1:05 PM"']],
  parameters: { time: ANY, pattern: STRING },
  coerce({ time, pattern }, site) {
    if (!isFlink(site.dialect))
      return [timestampArgument(time, "DATE_FORMAT", site), checkDatePattern(pattern, "strict", "write")];
    if (time.type.kind === "string") return [time, checkDatePattern(pattern, "lenient", "write")];
    if (time.type.kind === "date")
      reject("type-mismatch", "Flink's DATE_FORMAT takes no DATE", time.span, "write CAST(... AS TIMESTAMP)");
    const timestamp = timestampArgument(time, "DATE_FORMAT", site);
    return [
      timestamp,
      checkDatePattern(
        pattern,
        "smart",
        (timestamp.type as TypeOf<"timestamp">).zoned ? "write" : "write without zone",
      ),
    ];
  },
  returns: ({ time }) => nullable(STRING, time.type.kind === "string"),
  repeatsArguments: true,
  emit({ time, pattern }, { dialect, scope }) {
    if (time.type.kind !== "string")
      return formatCode(time, pattern.constant, isFlink(dialect) ? "smart" : "strict", scope);
    const read = parsedOnce(scope, time, "time", readCode(time, STANDARD_PATTERN, "lenient", scope));
    return ts`(${read} && ${formatCode(read, pattern.constant, "lenient", scope)})`;
  },
});

export const fromUnixTime = scalar({
  name: "FROM_UNIXTIME",
  ...MAY_FAIL,
  summary: "Seconds since 1970, written by a constant Java date pattern.",
  examples: [["FROM_UNIXTIME(86400)", '"1970-01-02 00:00:00"']],
  parameters: { seconds: BIGINT, pattern: defaulted(STRING, STANDARD_PATTERN) },
  coerce: ({ seconds, pattern }, { dialect }) => [
    seconds,
    checkDatePattern(pattern, isFlink(dialect) ? "lenient" : "strict", "write"),
  ],
  returns: STRING,
  emit: ({ seconds, pattern }, { dialect, scope, where }) =>
    formatCode(
      ts`requireYears(timestampAt(Number(${seconds})), ${where})`,
      pattern.constant,
      isFlink(dialect) ? "lenient" : "strict",
      scope,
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
