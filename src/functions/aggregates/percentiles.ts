// These count each different value, so their memory does not grow with the rows.
import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, isCall, literal, type Expression } from "../../ir/expression.js";
import type { SortKey } from "../../ir/plan.js";
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  DOUBLE,
  isFloating,
  isInteger,
  isNumeric,
  isTemporal,
  nullable,
  STRING,
  type SqlType,
} from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { raiseError } from "../control/assertions.js";
import { caseOf } from "../control/conditional.js";
import type { Accumulator, AggregateContext, AggregateFunction, AggregateSite } from "../definition.js";
import { less } from "../operators/comparison.js";
import { comparator, compareCode, requireOrder } from "../ordering.js";
import { ANY, optional } from "../parameters.js";
import { invoke, isFlink, SPARK_ONLY } from "../shorthand.js";
import { counting } from "./collect.js";
import { aggregate, over } from "./define.js";
import { numericArgument } from "./total.js";

const VALUES = ["1", "2", "3", "10"];

/** A constant from 0 to 1, or an array of them. */
function fractionsOf(argument: Expression): number[] {
  if (isCall(argument, "ARRAY", "CAST")) return argument.args.flatMap(fractionsOf);
  const fraction = Number(constantOf(argument) ?? NaN);
  if (fraction >= 0 && fraction <= 1) return [fraction];
  return reject(
    "type-mismatch",
    "a percentile must be a constant from 0 to 1",
    argument.span,
    "write 0.95 for the 95th",
  );
}

/** The constants are whether the order descends, and then the fractions. */
function typed(
  args: readonly Expression[],
  fraction: Expression,
  descending = false,
): ReturnType<AggregateFunction["resolve"]> {
  const type = nullable(args[0]!.type, false);
  return {
    args,
    constants: [descending, ...fractionsOf(fraction)],
    type: nullable(fraction.type.kind === "array" ? arrayOf(type) : type),
  };
}

function asDouble(name: string, value: Expression, site: AggregateSite): Expression {
  return castTo(numericArgument(name, [value], site), DOUBLE, site);
}

function orderCode(type: SqlType, { scope, constants: [descending] }: AggregateContext): Fragment {
  return comparator(scope.name, (a, b) =>
    descending ? compareCode(type, b, a, scope.name) : compareCode(type, a, b, scope.name),
  );
}

/** State that counts the values. `result` gets their `Frequencies`. */
function tallying(
  { argumentTypes: [given, frequency], scope }: AggregateContext,
  result: (frequencies: Fragment) => Fragment,
): Accumulator {
  const type = given!;
  if (frequency || !(isFloating(type) || (isInteger(type) && type.kind !== "bigint"))) {
    const order = comparator(scope.name, (a, b) => compareCode(type, a, b, scope.name));
    return counting(type, scope, (counts) => result(ts`${runtime.frequenciesOf}(${counts}, ${order})`));
  }
  return {
    fields: {
      tally: { type: runtime.Tally, initial: ts`${runtime.emptyTally}()`, codec: runtime.TALLY_CODEC },
    },
    add: ({ tally }, [value]) => ts`${runtime.addToTally}(${tally!}, ${value!});`,
    retract: ({ tally }, [value]) => ts`${runtime.removeFromTally}(${tally!}, ${value!});`,
    merge: ({ tally }, other) => ts`${runtime.mergeTallies}(${tally!}, ${other.tally!});`,
    result: ({ tally }) => result(ts`${runtime.settleTally}(${tally!})`),
  };
}

function percentiles(helper: Fragment): (context: AggregateContext) => Accumulator {
  return (context) =>
    tallying(context, (frequencies) => {
      const [descends, ...fractions] = context.constants;
      const all = invoke(helper, frequencies, ts`[${join(fractions)}]`, descends || undefined);
      return context.type.kind === "array" ? all : ts`${all}?.[0] ?? null`;
    });
}

const [continuous, discrete] = [
  percentiles(runtime.continuousPercentiles),
  percentiles(runtime.discretePercentiles),
];

/** Flink skips a row with a negative frequency, and Spark fails. */
function checkedFrequency(frequency: Expression, site: AggregateSite): Expression {
  if (isFlink(site.dialect)) return frequency;
  const when = less.resolve([frequency, literal(0, BIGINT, site.span)], site);
  const then = raiseError.resolve([literal("a frequency is negative", STRING, site.span)], site);
  return caseOf([{ when, then }], frequency, "PERCENTILE", site);
}

export const percentile = aggregate({
  name: "PERCENTILE",
  summary:
    "The exact percentile, between the two nearest values. An array of fractions gives an array. A row counts `frequency` times.",
  examples: over("PERCENTILE(x, 0.5)", VALUES, "2.5"),
  parameters: { value: ANY, fraction: ANY, frequency: optional(BIGINT) },
  resolve: ({ value, fraction, frequency }, site) =>
    typed(
      [asDouble("PERCENTILE", value, site), ...(frequency ? [checkedFrequency(frequency, site)] : [])],
      fraction,
    ),
  accumulator: continuous,
});

export const median = aggregate({
  name: "MEDIAN",
  ...SPARK_ONLY,
  summary: "The percentile at 0.5.",
  examples: over("median(x)", VALUES, "2.5"),
  parameters: { value: ANY },
  resolve: ({ value }, site) => typed([asDouble("MEDIAN", value, site)], literal(0.5, DOUBLE, site.span)),
  accumulator: continuous,
});

function soleKey(name: string, { order = [], span }: AggregateSite): SortKey {
  return order.length === 1
    ? order[0]!
    : reject("argument-count", `${name} needs one value to order`, span, "add WITHIN GROUP (ORDER BY x)");
}

function ordered(
  name: string,
  summary: string,
  example: string,
  accumulator: AggregateFunction["accumulator"],
): AggregateFunction {
  return aggregate({
    name,
    ...SPARK_ONLY,
    summary: `${summary} \`WITHIN GROUP (ORDER BY value)\` must follow.`,
    examples: over(`${name.toLowerCase()}(0.5) WITHIN GROUP (ORDER BY x)`, VALUES, example),
    parameters: { fraction: ANY },
    takes: ["order"],
    resolve({ fraction }, site) {
      const { expression, descending } = soleKey(name, site);
      return typed([asDouble(name, expression, site)], fraction, descending);
    },
    accumulator,
  });
}

export const orderedPercentiles = [
  ordered("PERCENTILE_CONT", "Like PERCENTILE.", "2.5", continuous),
  ordered(
    "PERCENTILE_DISC",
    "The first value that has at least `fraction` of the values up to it.",
    "2",
    discrete,
  ),
];

export const approxPercentile = aggregate({
  name: "PERCENTILE_APPROX",
  aliases: ["APPROX_PERCENTILE"],
  ...SPARK_ONLY,
  summary: "The exact PERCENTILE_DISC in the type of its argument, where the engine estimates it.",
  examples: over("percentile_approx(x, array(0.5, 1))", VALUES, "[2,10]"),
  parameters: { value: ANY, fraction: ANY, accuracy: optional(BIGINT) },
  resolve: ({ value, fraction }, site) =>
    typed(
      [isNumeric(value.type) || isTemporal(value.type) ? value : asDouble("PERCENTILE_APPROX", value, site)],
      fraction,
    ),
  accumulator: discrete,
});

export const mode = aggregate({
  name: "MODE",
  ...SPARK_ONLY,
  summary:
    "The commonest value, and the least of those that tie. `mode() WITHIN GROUP (ORDER BY value DESC)` takes the greatest.",
  examples: over("mode(x)", ["3", "1", "3"], "3"),
  parameters: { value: optional(ANY), deterministic: optional(BOOLEAN) },
  takes: ["order"],
  resolve({ value }, site) {
    const { expression, descending } = value
      ? { expression: requireOrder(value, "MODE"), descending: false }
      : soleKey("MODE", site);
    return { args: [expression], constants: [descending], type: nullable(expression.type) };
  },
  accumulator: (context) =>
    counting(
      context.type,
      context.scope,
      (counts) => ts`${runtime.commonestOf}(${counts}, ${orderCode(context.type, context)})`,
    ),
});
