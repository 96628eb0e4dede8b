import { runtime, ts } from "../../code/fragment.js";
import { clockReading } from "../../code/options.js";
import { heldValue, type Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import { zoneOf } from "../../dialects/session.js";
import type { SqlType } from "../../ir/types.js";
import type { Documented, EmitContext, ScalarFunction } from "../definition.js";
import { scalar } from "../scalar.js";
import { DATE, FLINK_ONLY, invoke, isFlink, TIME } from "../shorthand.js";
import { INSTANT, timestampType } from "./time-arguments.js";
import { withPrecision, zoneCode } from "./time-code.js";

function clock(
  documented: Omit<Documented, "examples">,
  type: (dialect: Dialect) => SqlType,
  example = `${documented.name} > DATE '2024-01-01'`,
): ScalarFunction {
  return scalar({
    ...documented,
    examples: [[example, "true"]],
    parameters: {},
    readsStartTime: true,
    returns: (_, { dialect }) => type(dialect),
    emit(_, { scope, session, type: result }) {
      const started = scope.shared("started", ts`${runtime.timestampAtMillis}(${clockReading(scope)})!`);
      const zone = zoneOf(INSTANT, session);
      if (result.kind === "timestamp" && result.zoned) return started;
      const wall = zone
        ? scope.shared("started locally", ts`${runtime.toWallClock}(${started}, ${zoneCode(zone)})!`)
        : started;
      if (result.kind === "date") return scope.shared("today", ts`${runtime.dateOf}(${wall})`);
      if (result.kind !== "time") return wall;
      return withPrecision(
        { type: TIME, code: invoke(runtime.pastUnit, wall, runtime.MICROS_PER_DAY) },
        result.precision,
      );
    },
  });
}

const precisionIn = (dialect: Dialect): number => (isFlink(dialect) ? 3 : 6);

export const now = clock(
  {
    name: "CURRENT_TIMESTAMP",
    aliases: ["NOW"],
    summary: "When the query started. On a stream, Flink reads this and its relatives for each row.",
  },
  (dialect) => timestampType(precisionIn(dialect), true),
);
export const localNow = clock(
  { name: "LOCALTIMESTAMP", summary: "When the query started, without a zone." },
  (dialect) => timestampType(precisionIn(dialect), false),
  "LOCALTIMESTAMP() > DATE '2024-01-01'",
);
export const today = clock(
  { name: "CURRENT_DATE", aliases: ["CURDATE"], summary: "The day on which the query started." },
  () => DATE,
);
export const timeOfDay = clock(
  { name: "CURRENT_TIME", aliases: ["LOCALTIME"], summary: "The time of day at which the query started." },
  (dialect) => ({ kind: "time", precision: dialect.timePrecision, nullable: false }),
  "CURRENT_TIME >= TIME '00:00:00'",
);

const READS_CLOCK = {
  ...FLINK_ONLY,
  parameters: {},
  returns: timestampType(3, true),
  emit: (_: unknown, { scope, type }: EmitContext): Value =>
    heldValue(scope.constant("processed", ts`${runtime.timestampAtMillis}(${clockReading(scope)})!`), type),
};

export const processingTime = scalar({
  name: "PROCTIME",
  aliases: ["CURRENT_ROW_TIMESTAMP"],
  summary: "When the row is processed.",
  examples: [["PROCTIME() >= CURRENT_TIMESTAMP", "true"]],
  ...READS_CLOCK,
});

export const rowTimestamp = scalar({
  name: "ROW TIMESTAMP",
  hidden: true,
  summary: "CURRENT_TIMESTAMP on a stream. Unlike PROCTIME it is a plain value, which no window can follow.",
  examples: [],
  ...READS_CLOCK,
});
