// Spark's functions of TIME. Those that fail do so with ANSI mode off too.
import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { constantText, type Expression } from "../../ir/expression.js";
import { NANOS_PER_DAY, TIME_UNITS } from "../../ir/time-units.js";
import { BIGINT, decimal, INT, nullable, STRING, type SqlType } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { optional, type TypeClass } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke, MAY_FAIL, SPARK_ONLY, TIME } from "../shorthand.js";
import { checkDatePattern, isDynamic, readCode } from "./date-pattern-argument.js";
import { SCANS_TEXT, wordArgument } from "./time-arguments.js";
import { inOneUnit, unitsIn } from "./time-code.js";

const ANY_TIME: TypeClass = { label: "a TIME", accepts: ({ kind }) => kind === "time" || kind === "null" };

const UNITS = Object.fromEntries(
  Object.entries(TIME_UNITS)
    .filter(([, { nanos }]) => nanos % NANOS_PER_DAY !== 0n)
    .map(([name, { nanos }]) => [name, nanos]),
);

function checkUnit(unit: Expression): void {
  if (constantText(unit) !== undefined) wordArgument(unit, UNITS, "unit");
}

/** The length of a unit, which may come from the data, for times of a type. */
function sizeOf(unit: Value, type: SqlType, { scope, where }: EmitContext): Fragment {
  if (typeof unit.constant === "string") return ts`${unitsIn(UNITS[unit.constant.toUpperCase()]!, type)}`;
  const sizes = join(Object.entries(UNITS).map(([name, nanos]) => ts`[${name}, ${unitsIn(nanos, type)}]`));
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
    const shown = join([hour, minute, invoke(runtime.decimalText, second, 6)]);
    return ts`(${invoke(runtime.makeTime, hour, minute, second)} ?? ${runtime.failValue}([${shown}].join(":"), "TIME", ${where}))`;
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
    ...SCANS_TEXT,
    emit({ text, pattern }, context) {
      const read = pattern
        ? readCode(text, pattern, { manner: "strict", ignores: "all but the clock" }, context)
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
  emit({ unit, start, end }, context) {
    const [from, to, type] = inOneUnit(start, end);
    return invoke(runtime.unitsBetween, from, to, sizeOf(unit, type, context));
  },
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
  emit: ({ unit, time }, context) => invoke(runtime.floorTime, time, sizeOf(unit, time.type, context)),
});
