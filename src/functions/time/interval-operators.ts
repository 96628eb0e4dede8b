import { fieldsBetween, intervalOf, intervalParts } from "../../../templates/time/intervals.js";
import { zoneOf } from "../../dialects/session.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, constantText, isCall, literal, type Expression } from "../../ir/expression.js";
import {
  DAY_TIME,
  isCalendar,
  widestInterval,
  YEAR_MONTH,
  type IntervalType,
} from "../../ir/interval-types.js";
import { NANOS_PER_DAY, type TimeUnit } from "../../ir/time-units.js";
import { BOOLEAN, DOUBLE, INT, isInteger, isTemporal, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { unify } from "../coercion.js";
import { caseOf } from "../control/conditional.js";
import { deferred, nullIfFailing } from "../control/deferred.js";
import type { CallSite } from "../definition.js";
import { widthBucket } from "../maths/counting.js";
import { sign } from "../maths/signs.js";
import { numericOperand } from "../operators/arithmetic-types.js";
import { integerDivide } from "../operators/arithmetic.js";
import { less } from "../operators/comparison.js";
import { failsOnBadInput, isFlink, TIME } from "../shorthand.js";
import { FIELDS } from "./field-names.js";
import { partOf } from "./interval-amounts.js";
import {
  intervalField,
  intervalSum,
  scaledCalendarInterval,
  scaledInterval,
  timeDifference,
} from "./intervals.js";
import { dateAdd, dateSub, shifted } from "./shift.js";
import { timeArgument, timestampArgument, timestampType, wordArgument } from "./time-arguments.js";

const isInterval = (operand: Expression | undefined): boolean => operand?.type.kind === "interval";
const flag = (value: boolean, { span }: CallSite): Expression => literal(value, BOOLEAN, span);
const zeroLike = ({ type, span }: Expression): Expression => literal("PT0S", type, span);

/** A move by `count` times a size. */
type Move = readonly [count: Expression, size: TimeUnit];

/** The moves that add up to an interval. Where the days and the hours of one are alike, `isUniform` holds. */
function movesOf(interval: Expression, isUniform: boolean, site: CallSite): Move[] {
  const [scaled, factor, divides] = isCall(interval, scaledInterval.name) ? interval.args : [];
  const isMultiple = isUniform && factor && isInteger(factor.type) && !constantOf(divides);
  const constant = constantText(isMultiple ? scaled : interval);
  if (constant !== undefined) {
    const count = isMultiple ? factor : literal(1, INT, site.span);
    const { months, days, micros } = intervalParts(constant);
    const [whole, rest] = [days * NANOS_PER_DAY, micros * 1000n];
    const first: Move = [count, { months: Number(months), nanos: isUniform ? whole + rest : whole }];
    return isUniform || rest === 0n ? [first] : [first, [count, { months: 0, nanos: rest }]];
  }
  const kind = widestInterval(interval.type as IntervalType);
  const months: Move = [partOf(interval, "months", site), { months: 1, nanos: 0n }];
  if (kind === YEAR_MONTH) return [months];
  if (kind === DAY_TIME && isUniform)
    return [[partOf(interval, "amount", site), { months: 0, nanos: 1000n }]];
  return [
    ...(kind === DAY_TIME ? [] : [months]),
    [partOf(interval, "days", site), { months: 0, nanos: NANOS_PER_DAY }],
    [partOf(interval, "micros", site), { months: 0, nanos: 1000n }],
  ];
}

/** `time + interval`, or `time - interval` if `direction` is -1. */
export function moved(
  given: Expression,
  interval: Expression,
  direction: 1 | -1,
  site: CallSite,
): Expression {
  const { dialect, session } = site;
  const type = interval.type as IntervalType;
  const hasClock = widestInterval(type) === DAY_TIME && type.fields[1] !== "DAY";
  const time =
    given.type.kind === "time" && widestInterval(type) === DAY_TIME
      ? given
      : (hasClock && !isFlink(dialect) ? timestampArgument : timeArgument)(given, "an interval's sum", site);
  let moves = movesOf(interval, isFlink(dialect) || !zoneOf(time.type, session), site);
  // Spark's intervals have microseconds, which a coarser TIME would drop.
  const gainsDigits = time.type.kind === "time" && type.fields[1] === "SECOND" && !isFlink(dialect);
  let start = gainsDigits ? castTo(time, TIME, { dialect, session }) : time;
  if (time.type.kind === "date" && isCalendar(type) && interval.kind !== "literal") {
    if (failsOnBadInput(dialect)) moves = [moves[0]!, [partOf(interval, "wholeDays", site), moves[1]![1]]];
    else start = castTo(time, timestampType(6, false), { dialect, session });
  }
  const end = moves.reduce(
    (from, [count, { months, nanos }]) =>
      shifted(from, count, { months: direction * months, nanos: BigInt(direction) * nanos }, site),
    start,
  );
  // Spark turns a string into a timestamp for the sum, and back again.
  return given.type.kind === "string" || (given.type.kind === "date" && start !== time)
    ? castTo(end, given.type, { dialect, session })
    : end;
}

/** Two operands in one type. A string takes that of the other, even where a comparison would make both strings. */
function operandsOf(args: readonly Expression[], operator: string, site: CallSite): readonly Expression[] {
  const other = args.find(({ type }) => type.kind !== "string")!;
  const typed = args.map((arg) =>
    arg.type.kind === "string" && !isFlink(site.dialect) ? castTo(arg, other.type, site) : arg,
  );
  return unify(typed, operator, site).args;
}

function sum(left: Expression, right: Expression, subtracts: boolean, site: CallSite): Expression {
  const [first, second] = [left, right].map(({ type }) => type.kind === "interval" || type.kind === "null");
  if (second && !first) return moved(left, right, subtracts ? -1 : 1, site);
  if (!second && !subtracts) return moved(right, left, 1, site);
  if (!second && right.type.kind === "string" && site.dialect.stringCoercion !== "ansi")
    reject(
      "type-mismatch",
      "`-` can't take a STRING from an interval",
      site.span,
      "CAST it to the interval's type",
    );
  const args = operandsOf([left, right], subtracts ? "`-`" : "`+`", site);
  return intervalSum.resolve([...args, flag(subtracts, site)], site);
}

function negated(interval: Expression, site: CallSite): Expression {
  const constant = constantText(interval);
  if (constant === undefined) return sum(zeroLike(interval), interval, true, site);
  const { months, days, micros } = intervalParts(constant);
  return literal(intervalOf(-months, -days, -micros), interval.type, site.span);
}

function scaled(interval: Expression, factor: Expression, divides: boolean, site: CallSite): Expression {
  const number = numericOperand(factor, DOUBLE, divides ? "`/`" : "`*`", site);
  if (isFlink(site.dialect) && (divides || !isInteger(number.type)))
    reject(
      "unsupported",
      "Flink can only multiply an interval, by an integer",
      site.span,
      "use a smaller unit",
    );
  const callee = isCalendar(interval.type) ? scaledCalendarInterval : scaledInterval;
  return callee.resolve([interval, number, flag(divides, site)], site);
}

function extracted(field: Expression, interval: Expression, site: CallSite): Expression {
  const [first, last] = (interval.type as IntervalType).fields;
  const held: readonly string[] = fieldsBetween(first!, last!);
  const names = Object.fromEntries(
    Object.entries(FIELDS[site.dialect.name]).filter(([, name]) => held.includes(name)),
  );
  return intervalField.resolve(
    [literal(wordArgument(field, names, "field"), STRING, field.span), interval],
    site,
  );
}

/** Spark's `date + days`, `date - days` and `time - time`. */
function withoutIntervals(name: string, args: readonly Expression[], site: CallSite): Expression | undefined {
  const date = args.find(({ type }) => type.kind === "date");
  const days = args.find(({ type }) => isInteger(type));
  if (date && days && !isFlink(site.dialect)) {
    if (name === "+") return dateAdd.resolve([date, days], site);
    if (name === "-" && date === args[0]) return dateSub.resolve([date, days], site);
  }
  const [time] = args.filter(({ type }) => isTemporal(type));
  if (name === "+" && time && args.some(({ type }) => type.kind === "null") && !isFlink(site.dialect))
    return moved(time, literal(null, DAY_TIME, site.span), 1, site);
  const isTime = ({ type }: Expression): boolean =>
    isTemporal(type) || ["string", "null"].includes(type.kind);
  if (name !== "-" || !args.every(isTime) || !time) return undefined;
  if (isFlink(site.dialect))
    reject(
      "type-mismatch",
      "Flink's difference of times needs a unit",
      site.span,
      "write (a - b) DAY TO SECOND",
    );
  return timeDifference.resolve(operandsOf(args, "`-`", site), site);
}

const TRIED_OPERATORS: Readonly<Record<string, string>> = {
  TRY_ADD: "+",
  TRY_SUBTRACT: "-",
  TRY_MULTIPLY: "*",
  TRY_DIVIDE: "/",
};

/** The operator, with NULL in place of its own errors. */
function tried(operator: string, args: readonly Expression[], site: CallSite): Expression | undefined {
  const result = resolveOnIntervals(operator, args, site);
  return result && nullIfFailing.resolve([...args, deferred(result)], site);
}

/** What an operator or a function of numbers means for intervals, dates and times. */
export function resolveOnIntervals(
  name: string,
  args: readonly Expression[],
  site: CallSite,
): Expression | undefined {
  const [left, right] = args as [Expression, Expression];
  if (name in TRIED_OPERATORS && args.length === 2) return tried(TRIED_OPERATORS[name]!, args, site);
  if (!args.some(isInterval)) return withoutIntervals(name, args, site);
  if (name === "+" || name === "-") return sum(left, right, name === "-", site);
  if (name === "UNARY +") return left;
  if (name === "UNARY -") return negated(left, site);
  if (name === "*")
    return isInterval(left) ? scaled(left, right, false, site) : scaled(right, left, false, site);
  if (name === "/" && isInterval(left)) return scaled(left, right, true, site);
  if (args.some(({ type }) => isCalendar(type))) return undefined;
  if (args.length === 1 && name === "SIGN") return sign.resolve([partOf(left, "amount", site)], site);
  if (args.length === 1 && name === "ABS")
    return caseOf(
      [{ when: less.resolve([left, zeroLike(left)], site), then: negated(left, site) }],
      left,
      name,
      site,
    );
  if (args.length === 2 && name === "EXTRACT" && isInterval(right)) return extracted(left, right, site);
  if (name === "WIDTH_BUCKET" && args.length === 4 && args.slice(0, 3).every(isInterval)) {
    const amounts = unify(args.slice(0, 3), name, site).args.map((each) => partOf(each, "amount", site));
    return widthBucket.resolve([...amounts, args[3]!], site);
  }
  if (name !== "DIV" || !args.every(isInterval)) return undefined;
  return integerDivide.resolve(
    unify(args, "DIV", site).args.map((interval) => partOf(interval, "amount", site)),
    site,
  );
}
