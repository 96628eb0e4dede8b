import { ts } from "../../code/fragment.js";
import { clockReading } from "../../code/options.js";
import { heldValue } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { SqlType } from "../../ir/types.js";
import type { Documented, ScalarFunction } from "../definition.js";
import { scalar } from "../scalar.js";
import { DATE, FLINK_ONLY, isFlink } from "../shorthand.js";
import { timestampType } from "./time-arguments.js";

function clock(
  documented: Omit<Documented, "examples">,
  type: (dialect: Dialect) => SqlType,
  call = documented.name,
): ScalarFunction {
  return scalar({
    ...documented,
    examples: [[`${call} > DATE '2024-01-01'`, "true"]],
    parameters: {},
    readsStartTime: true,
    returns: (_, { dialect }) => type(dialect),
    emit(_, { scope, type: { kind } }) {
      const started = scope.shared("started", ts`timestampAtMillis(${clockReading(scope)})`);
      return kind === "date" ? ts`${started}.slice(0, 10)` : started;
    },
  });
}

const precisionIn = (dialect: Dialect): number => (isFlink(dialect) ? 3 : 6);

export const now = clock(
  { name: "CURRENT_TIMESTAMP", aliases: ["NOW"], summary: "When the query started." },
  (dialect) => timestampType(precisionIn(dialect), true),
);
export const localNow = clock(
  { name: "LOCALTIMESTAMP", summary: "When the query started, without a zone." },
  (dialect) => timestampType(precisionIn(dialect), false),
  "LOCALTIMESTAMP()",
);
export const today = clock(
  { name: "CURRENT_DATE", aliases: ["CURDATE"], summary: "The day on which the query started, in UTC." },
  () => DATE,
);

export const processingTime = scalar({
  name: "PROCTIME",
  aliases: ["CURRENT_ROW_TIMESTAMP"],
  ...FLINK_ONLY,
  summary: "When the row is processed.",
  examples: [["PROCTIME() >= CURRENT_TIMESTAMP", "true"]],
  parameters: {},
  returns: timestampType(3, true),
  emit: (_, { scope, type }) =>
    heldValue(scope.constant("processed", ts`timestampAtMillis(${clockReading(scope)})`), type),
});
