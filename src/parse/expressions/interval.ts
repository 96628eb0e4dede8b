import { fieldsBetween, INTERVAL_FIELDS, type IntervalField } from "../../../templates/time/intervals.js";
import { reject } from "../../ir/diagnostic.js";
import { intervalSpanning, widestInterval, type IntervalType } from "../../ir/interval-types.js";
import { TIME_UNITS } from "../../ir/time-units.js";
import type { Expression } from "../ast.js";
import { spelling } from "../brackets.js";
import type { Cursor } from "../cursor.js";

/** An amount of a unit, as written. */
type Term = readonly [amount: string, unit: string];

const COUNTED_IN: Readonly<Record<string, IntervalField>> = {
  QUARTER: "MONTH",
  WEEK: "DAY",
  MILLISECOND: "SECOND",
  MICROSECOND: "SECOND",
};

/** Flink keeps only whether an interval counts months or time. */
const inDialect = (type: IntervalType, { dialect }: Cursor): IntervalType =>
  dialect.name === "flink" ? widestInterval(type) : type;

const unitOf = (word: string): string | undefined =>
  [word, word.replace(/S$/, "")].find((each) => Object.hasOwn(TIME_UNITS, each));

function takeUnit(cursor: Cursor): string | undefined {
  const unit = unitOf(spelling(cursor.peek()));
  if (unit) cursor.next();
  // A precision only limits the digits.
  if (unit && cursor.sees("(")) cursor.next();
  return unit;
}

const seesField = (cursor: Cursor): boolean => Object.hasOwn(INTERVAL_FIELDS, spelling(cursor.peek()));

/** Reads `DAY`, `YEAR TO MONTH` and their like, if one follows. */
export function takeIntervalFields(cursor: Cursor): IntervalType | undefined {
  if (!seesField(cursor)) return undefined;
  const { span } = cursor;
  const field = (): IntervalField =>
    (seesField(cursor) ? takeUnit(cursor) : cursor.expected("a unit")) as IntervalField;
  const first = field();
  const type = intervalSpanning([first, cursor.take("TO") ? field() : first]);
  if (type.fields[0] !== first)
    reject(
      "unknown-type",
      "there is no such interval",
      cursor.since(span),
      "write YEAR TO MONTH or DAY TO SECOND, or a part of one",
    );
  return inDialect(type, cursor);
}

export function seesInterval(cursor: Cursor): boolean {
  const isSigned = /^[+-]$/.test(spelling(cursor.peek(1)));
  const kind = cursor.peek(isSigned ? 2 : 1)?.kind;
  return (
    cursor.sees("INTERVAL") &&
    (kind === "string" || kind === "number") &&
    (!isSigned || unitOf(spelling(cursor.peek(3))) !== undefined)
  );
}

function seesTerm(cursor: Cursor): boolean {
  const at = Number(/^[+-]$/.test(spelling(cursor.peek())));
  return (
    /number|string/.test(cursor.peek(at)?.kind ?? "") && unitOf(spelling(cursor.peek(at + 1))) !== undefined
  );
}

/** The terms of `INTERVAL '1 02:03' DAY TO MINUTE` and its like. */
function rangeTerms(text: string, first: string, last: string): Term[] | undefined {
  const fields = fieldsBetween(first as IntervalField, last as IntervalField);
  // No mark leads from months to days.
  const marks = fields.map((field, i) => (i === 0 ? "" : INTERVAL_FIELDS[field].mark || "(?!)"));
  const found = new RegExp(`^([+-]?)${marks.map((mark) => `${mark}([\\d.]+)`).join("")}$`).exec(text);
  return found && fields.length > 1 ? fields.map((unit, i) => [found[1] + found[i + 2]!, unit]) : undefined;
}

export function readInterval(cursor: Cursor): Expression {
  const start = cursor.next().span;
  const invalid = (): never =>
    reject(
      "invalid-literal",
      "this is not a valid interval",
      cursor.since(start),
      "write it like INTERVAL '90' MINUTE",
    );
  const terms: Term[] = [];
  let isNegated = false;
  do {
    const sign = cursor.takeAny("-", "+") ?? "";
    const amount = cursor
      .next()
      .value.trim()
      .replace(/^interval\s+/i, "")
      .replace(/([+-])\s+/g, "$1");
    const unit = takeUnit(cursor);
    if (unit && cursor.take("TO")) {
      terms.push(...(rangeTerms(amount, unit, takeUnit(cursor) ?? cursor.expected("a unit")) ?? invalid()));
      isNegated = sign === "-";
    } else if (unit) terms.push([(sign + amount).replace("--", ""), unit]);
    else if (cursor.dialect.hiveStrings && /^(?:\S+\s+[a-z]+(?:\s+|$))+$/i.test(amount))
      terms.push(
        ...Array.from(amount.matchAll(/(\S+)\s+(\S+)/g), ([, count, word]): Term => [
          count!,
          unitOf(word!.toUpperCase()) ?? invalid(),
        ]),
      );
    else invalid();
  } while (cursor.dialect.hiveStrings && seesTerm(cursor));

  let [months, nanos] = [0, 0n];
  for (const [amount, unit] of terms) {
    const [, sign, whole = "", fraction = ""] =
      /^([+-]?)(\d{1,12})(?:\.(\d{1,9}))?$/.exec(amount) ?? invalid();
    if (fraction !== "" && unit !== "SECOND") invalid();
    const direction = (sign === "-") !== isNegated ? -1 : 1;
    const kept = fraction.slice(0, cursor.dialect.hiveStrings ? 6 : 3);
    months += direction * Number(whole) * TIME_UNITS[unit]!.months;
    nanos += BigInt(direction) * (BigInt(whole) * TIME_UNITS[unit]!.nanos + BigInt(kept.padEnd(9, "0")));
  }
  const type = intervalSpanning(terms.map(([, unit]) => COUNTED_IN[unit] ?? (unit as IntervalField)));
  return {
    kind: "interval",
    months,
    nanos,
    type: inDialect(type, cursor),
    text: terms.map(([amount, unit]) => `'${amount}' ${unit}`).join(" "),
    span: cursor.since(start),
  };
}
