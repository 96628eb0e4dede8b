import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { decimalQuotient, fittedDecimal, scaleOf } from "../../code/representations/decimals.js";
import type { Dialect } from "../../dialects/dialect.js";
import { isCalendar, widestInterval } from "../../ir/interval-types.js";
import {
  BIGINT,
  decimal,
  DOUBLE,
  isFloating,
  isInteger,
  MAX_PRECISION,
  nullable,
  type SqlType,
  type TypeOf,
} from "../../ir/types.js";
import type { AggregateContext, AggregateFunction } from "../definition.js";
import { bounded, failOnOverflow } from "../operators/arithmetic.js";
import { ofAmount, partOf } from "../time/interval-amounts.js";
import { numericArgument, totalling } from "./total.js";

/** An unscaled result, brought into its type as the dialect does it. */
function decimalResult(unscaled: Fragment, { type, dialect, where }: AggregateContext): Fragment {
  const result = fittedDecimal(unscaled, type as TypeOf<"decimal">);
  return dialect.onDecimalOverflow === "fail" ? failOnOverflow(result, type, where) : result;
}

function mayOverflow(type: SqlType, dialect: Dialect): boolean {
  return type.kind === "decimal"
    ? dialect.onDecimalOverflow === "fail"
    : isInteger(type) && dialect.onOverflow === "fail";
}

function resultOf(value: { type: SqlType }, type: SqlType, mayBeEmpty: boolean, dialect: Dialect): SqlType {
  return nullable(
    type,
    mayBeEmpty || value.type.nullable || (type.kind === "decimal" && dialect.onDecimalOverflow === "null"),
  );
}

const bound = (digits: number): number => Math.min(digits, MAX_PRECISION);

/** Extends an aggregate of numbers to Spark's intervals, which it sees as their amounts. */
function withIntervals(
  numeric: AggregateFunction,
  amountOf: (total: Fragment, count: Fragment) => Fragment,
): AggregateFunction {
  return {
    ...numeric,
    resolve(args, site, mayBeEmpty) {
      const [value] = args;
      if (
        args.length !== 1 ||
        value?.type.kind !== "interval" ||
        isCalendar(value.type) ||
        site.dialect.name === "flink"
      )
        return numeric.resolve(args, site, mayBeEmpty);
      const type = numeric.name === "SUM" ? value.type : widestInterval(value.type);
      return { args: [partOf(value, "amount", site)], type: resultOf(value, type, mayBeEmpty, site.dialect) };
    },
    accumulator(context) {
      if (context.type.kind !== "interval") return numeric.accumulator(context);
      return {
        ...totalling(BIGINT, (total, count) => ofAmount(amountOf(total, count), context)),
        resultCanFail: true,
      };
    },
  };
}

const numericSum: AggregateFunction = {
  kind: "aggregate",
  name: "SUM",
  signature: "value",
  summary:
    "The total, or NULL for no rows. Flink keeps an integer's type and wraps around. Spark gives a BIGINT.",
  examples: [["SELECT SUM(x) FROM (VALUES (0.1), (0.2)) AS t(x)", "[0.3]"]],
  resolve(args, site, mayBeEmpty) {
    const value = numericArgument("SUM", args, site);
    const { type } = value;
    const keeps = site.dialect.keepsIntegerTypes;
    const total =
      type.kind === "decimal"
        ? decimal(keeps ? MAX_PRECISION : bound(type.precision + 10), type.scale)
        : keeps
          ? type
          : isFloating(type)
            ? DOUBLE
            : BIGINT;
    return { args: [value], type: resultOf(value, total, mayBeEmpty, site.dialect) };
  },
  accumulator(context) {
    const { type, dialect } = context;
    const result = (total: Fragment): Fragment =>
      type.kind === "decimal"
        ? decimalResult(total, context)
        : type.kind === "float"
          ? ts`Math.fround(${total})`
          : bounded(total, context);
    return { ...totalling(context.argumentTypes[0]!, result), resultCanFail: mayOverflow(type, dialect) };
  },
};

const numericAverage: AggregateFunction = {
  kind: "aggregate",
  name: "AVG",
  aliases: ["MEAN"],
  signature: "value",
  summary: "The mean, or NULL for no rows. Of integers, Flink gives the whole part and Spark a DOUBLE.",
  examples: [
    ["SELECT AVG(x) FROM (VALUES (1), (2)) AS t(x)", "[1]", "flink"],
    ["SELECT avg(x) FROM VALUES (1), (2) AS t(x)", "[1.5]", "spark"],
  ],
  resolve(args, site, mayBeEmpty) {
    const value = numericArgument("AVG", args, site);
    const { type } = value;
    const keeps = site.dialect.keepsIntegerTypes;
    let mean = keeps ? type : DOUBLE;
    if (type.kind === "decimal")
      mean = keeps
        ? decimal(MAX_PRECISION, Math.max(6, type.scale))
        : decimal(bound(type.precision + 4), bound(type.scale + 4));
    return { args: [value], type: resultOf(value, mean, mayBeEmpty, site.dialect) };
  },
  accumulator(context) {
    const { type, dialect } = context;
    const result = (total: Fragment, count: Fragment): Fragment => {
      if (type.kind === "decimal")
        return decimalResult(
          decimalQuotient(total, count, type.scale - scaleOf(context.argumentTypes[0]!)),
          context,
        );
      if (isInteger(type)) return bounded(ts`${runtime.divideLongs}(${total}, ${count})`, context);
      return type.kind === "float" ? ts`Math.fround(${total} / ${count})` : ts`Number(${total}) / ${count}`;
    };
    return { ...totalling(context.argumentTypes[0]!, result), resultCanFail: mayOverflow(type, dialect) };
  },
};

export const sum = withIntervals(numericSum, (total) => total);
const meanAmount = (total: Fragment, count: Fragment): Fragment =>
  ts`${runtime.scaleAmount}(${total}, 1, ${count})`;
export const average = withIntervals(numericAverage, meanAmount);

/** Spark's forms that give NULL where the result doesn't fit its type. */
export const tryTotals = [sum, average].map((plain): AggregateFunction => {
  const name = `TRY_${plain.name}`;
  return {
    ...plain,
    name,
    aliases: [],
    dialects: ["spark"],
    summary: `Like ${plain.name}, but NULL where the result overflows.`,
    examples: [
      [
        `SELECT ${name.toLowerCase()}(x) FROM VALUES (${"9".repeat(38)}), (${"9".repeat(38)}) AS t(x)`,
        "[null]",
      ],
    ],
    resolve: (args, site) => plain.resolve(args, site, true),
    accumulator(context) {
      const { type } = context;
      if (type.kind === "bigint")
        return totalling(context.argumentTypes[0]!, (total) => ts`${runtime.fitLong}(${total})`);
      if (type.kind !== "interval")
        return plain.accumulator({ ...context, dialect: { ...context.dialect, onDecimalOverflow: "null" } });
      const fitting = (amount: Fragment): Fragment =>
        ts`${runtime.fitInterval}(${amount}, ${type.fields[1]!})`;
      return totalling(BIGINT, (total, count) =>
        plain === sum ? fitting(total) : ts`${fitting(total)} === null ? null : ${meanAmount(total, count)}`,
      );
    },
  };
});
