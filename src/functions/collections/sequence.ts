import { runtime, ts } from "../../code/fragment.js";
import { intervalPartsCode } from "../../code/representations/times.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { zoneOf } from "../../dialects/session.js";
import type { IntervalType } from "../../ir/interval-types.js";
import { arrayOf, countsNanos, isTemporal, nullable } from "../../ir/types.js";
import { unify } from "../coercion.js";
import type { ScalarFunction } from "../definition.js";
import { ANY, bindArguments, INTEGER, optional, type TypeClass } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { timeArgument } from "../time/time-arguments.js";
import { zoneCode } from "../time/time-code.js";

const integers = scalar({
  name: "SEQUENCE",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "The integers, dates or timestamps from `start` to `stop`, both included, upwards or downwards.",
  examples: [
    ["sequence(1, 5, 2)", "[1,3,5]"],
    ["sequence(DATE '2024-01-31', DATE '2024-03-01', INTERVAL 1 MONTH)", '["2024-01-31","2024-02-29"]'],
  ],
  parameters: { start: INTEGER, stop: INTEGER, step: optional(INTEGER) },
  coerce: ({ start, stop, step }, site) =>
    unify([start, stop, ...(step ? [step] : [])], "SEQUENCE", site).args,
  returns: ({ start }) => arrayOf(nullable(start.type, false)),
  emit: ({ start, stop, step }, { type, where }) =>
    ts`(${runtime.integerSequence}(${start}, ${stop}, ${step ?? null}, ${where}) as ${typeSyntax(nullable(type, false))})`,
});

export const times = scalar({
  name: "TIME SEQUENCE",
  ...SPARK_ONLY,
  hidden: true,
  ...MAY_FAIL,
  summary: "SEQUENCE of dates or timestamps.",
  examples: [],
  parameters: { start: ANY, stop: ANY, step: optional(ANY) },
  returns: ({ start }) => arrayOf(nullable(start.type, false)),
  emit({ start, stop, step }, { session, scope, where }) {
    const parts = step ? intervalPartsCode(step.type as IntervalType, step.code) : null;
    if (start.type.kind === "date") return invoke(runtime.dateSequence, start, stop, parts, where);
    const zone = zoneOf(start.type, session);
    const helper = countsNanos(start.type) ? runtime.nanoSequence : runtime.timestampSequence;
    return invoke(helper, start, stop, parts, where, zone && zoneCode(zone, scope));
  },
});

const INTERVAL: TypeClass = { label: "an interval", accepts: ({ kind }) => kind === "interval" };

export const sequence: ScalarFunction = {
  ...integers,
  resolve(args, site) {
    if (!args.some(({ type }) => isTemporal(type))) return integers.resolve(args, site);
    const [start, stop, ...step] = bindArguments(
      "SEQUENCE",
      { start: ANY, stop: ANY, step: optional(INTERVAL) },
      args,
      site,
    );
    const ends = unify([start!, stop!], "SEQUENCE", site).args.map((end) =>
      timeArgument(end, "SEQUENCE", site),
    );
    return times.resolve([...ends, ...step], site);
  },
};
