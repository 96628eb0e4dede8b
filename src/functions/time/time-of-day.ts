// Spark's functions of TIME. Those that fail do so with ANSI mode off too.
import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import { canonicalText } from "../../code/representations/canonical.js";
import type { Value } from "../../code/value.js";
import { constantText, type Expression } from "../../ir/expression.js";
import { NANOS_PER_DAY, TIME_UNITS } from "../../ir/time-units.js";
import { BIGINT, decimal, INT, nullable, STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { optional, type TypeClass } from "../parameters.js";
import { scalar } from "../scalar.js";
import { MAY_FAIL, SPARK_ONLY, TIME } from "../shorthand.js";
import { checkDatePattern, isDynamic, readerCode } from "./date-pattern-argument.js";
import { withDate, wordArgument } from "./time-arguments.js";

const ANY_TIME: TypeClass = { label: "a TIME", accepts: ({ kind }) => kind === "time" || kind === "null" };

const UNITS = Object.fromEntries(
  Object.entries(TIME_UNITS)
    .filter(([, { nanos }]) => nanos % NANOS_PER_DAY !== 0n)
    .map(([name, { nanos }]) => [name, nanos]),
);

function checkUnit(unit: Expression): void {
  if (constantText(unit) !== undefined) wordArgument(unit, UNITS, "unit");
}

/** The nanoseconds in a unit, which may come from the data. */
function nanosIn(unit: Value, { scope, where }: EmitContext): Fragment {
  if (typeof unit.constant === "string") return ts`${UNITS[unit.constant.toUpperCase()]!}`;
  const sizes = join(Object.entries(UNITS).map(([name, nanos]) => ts`[${name}, ${nanos}]`));
  const units = scope.shared("time units", ts`new Map([${sizes}])`);
  return ts`(${units}.get(${unit}.toUpperCase()) ?? ${runtime.failValue}(${unit}, "unit of a TIME", ${where}))`;
}

export const makeTime = scalar({
  name: "MAKE_TIME",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "A time of day from its fields. A bad one is an error.",
  examples: [["make_time(13, 5, 9.5)", '"13:05:09.5"']],
  parameters: { hour: INT, minute: INT, second: decimal(16, 6) },
  returns: TIME,
  emit({ hour, minute, second }, { where }) {
    const fields = join([hour, minute, canonicalText(second.type, second.code)]);
    return ts`(${runtime.makeTime}(${fields}) ?? ${runtime.failValue}([${fields}].join(":"), "TIME", ${where}))`;
  },
});

export const timeReaders = [false, true].map((tries) =>
  scalar({
    name: `${tries ? "TRY_" : ""}TO_TIME`,
    ...SPARK_ONLY,
    summary: `The time of day that \`text\` spells, by a Java date pattern or as a cast reads it. Bad text is ${tries ? "NULL" : "an error"}.`,
    examples: [[`${tries ? "try_" : ""}to_time('13.05', 'HH.mm')`, '"13:05:00"']],
    parameters: { text: STRING, pattern: optional(STRING) },
    coerce: ({ text, pattern }) => (pattern ? [text, checkDatePattern(pattern, "strict", "read")] : [text]),
    returns: nullable(TIME, tries),
    canFail: (args) => !tries || isDynamic(args),
    emit({ text, pattern }, context) {
      const read = pattern
        ? ts`${runtime.readTimeOfDay}(${text}, ${readerCode(pattern, "strict", context)})`
        : ts`${runtime.parseSparkTime}(${text}, 6)`;
      return tries ? read : ts`(${read} ?? ${runtime.failValue}(${text}, "TIME", ${context.where}))`;
    },
  }),
);

export const timeDiff = scalar({
  name: "TIME_DIFF",
  ...SPARK_ONLY,
  summary: "The number of whole units, from MICROSECOND to HOUR, from one time of day to another.",
  examples: [["time_diff('MINUTE', TIME '13:05:09', TIME '12:00:00')", "-65"]],
  parameters: { unit: STRING, start: ANY_TIME, end: ANY_TIME },
  returns: ({ unit }) => (checkUnit(unit), BIGINT),
  canFail: ({ unit }) => unit.kind !== "literal",
  emit: ({ unit, start, end }, context) =>
    ts`${runtime.nanosBetween}(${withDate(start)}, ${withDate(end)}, ${nanosIn(unit, context)})`,
});

export const timeTrunc = scalar({
  name: "TIME_TRUNC",
  ...SPARK_ONLY,
  summary: "The start of the unit, from MICROSECOND to HOUR, that holds a time of day.",
  examples: [["time_trunc('HOUR', TIME '13:05:09')", '"13:00:00"']],
  parameters: { unit: STRING, time: ANY_TIME },
  returns: ({ unit, time }) => (
    checkUnit(unit),
    time.type.kind === "time" ? nullable(time.type, false) : TIME
  ),
  canFail: ({ unit }) => unit.kind !== "literal",
  emit: ({ unit, time }, context) =>
    ts`${runtime.floorNanos}(${withDate(time)}, ${nanosIn(unit, context)}, 0, ${context.where}).slice(11)`,
});
