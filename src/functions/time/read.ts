import { ts } from "../../code/fragment.js";
import { literal } from "../../ir/expression.js";
import { BIGINT, isTemporal, nullable, STRING, type SqlType } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import type { ScalarFunction } from "../definition.js";
import { ANY, bindArguments, optional } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { DATE, FLINK_ONLY, isFlink, nullOrFail, orBadInput, SPARK_ONLY } from "../shorthand.js";
import { now } from "./clock.js";
import { checkDatePattern, readCode } from "./date-pattern-argument.js";
import { INSTANT, STANDARD_PATTERN, timeArgument, timestampType } from "./time-arguments.js";

const TEXT_AND_PATTERN = { text: STRING, pattern: optional(STRING) };

export const flinkToTimestamp = scalar({
  name: "TO_TIMESTAMP",
  ...FLINK_ONLY,
  summary: "The time that `text` spells, by a constant Java date pattern or as SQL writes it, or NULL.",
  examples: [["TO_TIMESTAMP('29.02.2024', 'dd.MM.yyyy')", '"2024-02-29 00:00:00"']],
  parameters: TEXT_AND_PATTERN,
  returns: ({ pattern }) => (
    pattern && checkDatePattern(pattern, "smart", "read"),
    nullable(timestampType(3, false))
  ),
  repeatsArguments: true,
  emit: ({ text, pattern }, { scope }) =>
    ts`(${pattern ? readCode(text, pattern.constant, "smart", scope) : ts`parseFlinkTimestamp(${text}, 3)`} ?? readJdbcTime(${text}))`,
});

export const flinkToDate = scalar({
  name: "TO_DATE",
  ...FLINK_ONLY,
  summary: "The date that `text` spells, by a constant Java date pattern or as SQL writes it, or NULL.",
  examples: [["TO_DATE('20240229', 'yyyyMMdd')", '"2024-02-29"']],
  parameters: TEXT_AND_PATTERN,
  returns: ({ pattern }) => (pattern && checkDatePattern(pattern, "lenient", "read"), nullable(DATE)),
  emit: ({ text, pattern }, { scope }) =>
    pattern
      ? ts`(${readCode(text, pattern.constant, "lenient", scope)}?.slice(0, 10) ?? null)`
      : ts`parseFlinkDate(${text})`,
});

export const readers = [false, true].map((tries) =>
  scalar({
    name: tries ? "TRY READ TIME" : "READ TIME",
    ...SPARK_ONLY,
    hidden: true,
    summary: "A text as a timestamp, by a date pattern.",
    examples: [],
    parameters: { text: STRING, pattern: STRING },
    coerce: ({ text, pattern }) => [text, checkDatePattern(pattern, "strict", "read")],
    ...(tries ? { returns: nullable(INSTANT) } : nullOrFail(INSTANT)),
    emit({ text, pattern }, context) {
      const read = readCode(text, pattern.constant, "strict", context.scope);
      return tries ? read : orBadInput(read, text, `time for the pattern ${pattern.constant}`, context);
    },
  }),
);

function sparkReader(name: string, type: SqlType, result: string, tries = false): ScalarFunction {
  return macro({
    name,
    ...SPARK_ONLY,
    summary: `The ${type.kind} that \`text\` spells, by a constant Java date pattern or as a cast reads it. Bad text is NULL${tries ? "" : ", or an error in ANSI mode"}.`,
    examples: [[`${name.toLowerCase()}('29.02.2024', 'dd.MM.yyyy')`, `"${result}"`]],
    parameters: { text: ANY, pattern: optional(STRING) },
    expand({ text, pattern }, site) {
      const read =
        pattern && !isTemporal(text.type) ? readers[Number(tries)]!.resolve([text, pattern], site) : text;
      return castTo(read, type, site.dialect, tries ? "TRY_CAST" : "CAST");
    },
  });
}

export const sparkReaders = [
  sparkReader("TO_TIMESTAMP", INSTANT, "2024-02-29 00:00:00"),
  sparkReader("TRY_TO_TIMESTAMP", INSTANT, "2024-02-29 00:00:00", true),
  sparkReader("TO_TIMESTAMP_LTZ", INSTANT, "2024-02-29 00:00:00"),
  sparkReader("TO_DATE", DATE, "2024-02-29"),
  sparkReader("TRY_TO_DATE", DATE, "2024-02-29", true),
];

export const unixTimestamp = scalar({
  name: "UNIX_TIMESTAMP",
  aliases: ["TO_UNIX_TIMESTAMP"],
  summary:
    "The seconds since 1970 of a text, or without one, of now. Bad text gives the least BIGINT in Flink, and NULL or an error in Spark, which takes times too.",
  examples: [["UNIX_TIMESTAMP('02/Jan/1970:01:00:00 +0100', 'dd/MMM/yyyy:HH:mm:ss Z')", "86400"]],
  parameters: { time: optional(ANY), pattern: optional(STRING) },
  coerce({ time, pattern }, site) {
    const given = pattern ?? literal(STANDARD_PATTERN, STRING, site.span);
    if (!time) return [now.resolve([], site)];
    if (isFlink(site.dialect))
      return [
        ...bindArguments("UNIX_TIMESTAMP", { time: STRING }, [time], site),
        checkDatePattern(given, "lenient", "read"),
      ];
    return [
      time.type.kind === "string"
        ? readers[0]!.resolve([time, given], site)
        : timeArgument(time, "UNIX_TIMESTAMP", site),
    ];
  },
  returns: BIGINT,
  emit: ({ time, pattern }, { scope }) =>
    pattern
      ? ts`flinkUnixTime(${readCode(time!, pattern.constant, "lenient", scope)})`
      : ts`nanosBetween("1970-01-01", ${time!}, 1000000000n)`,
});
