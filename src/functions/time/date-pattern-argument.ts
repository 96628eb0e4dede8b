import {
  dateReaderOf,
  isSimpleFormat,
  parseDatePattern,
  type DateManner,
} from "../../../templates/time/date-pattern-syntax.js";
import {
  join,
  NOTHING,
  objectLiteral,
  regexLiteral,
  runtime,
  ts,
  type Fragment,
} from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import { canonicalText } from "../../code/representations/canonical.js";
import { rangeOf } from "../../code/representations/times.js";
import { returning, type Parameter } from "../../code/statement.js";
import { typeSyntax } from "../../code/type-syntax.js";
import type { Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, type Expression } from "../../ir/expression.js";
import { nullable } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { invoke, parsedOnce } from "../shorthand.js";
import { patternText, showsOnlyClock, type Shown } from "./pattern-format.js";
import { patternScan, type Reading } from "./pattern-scan.js";
import { INSTANT, STANDARD_PATTERN } from "./time-arguments.js";
import { microsCode, nanoCode, secondCode, zoneCode, type Time } from "./time-code.js";
import { zoneNamesOf } from "./zone-names.js";

/** A constant pattern, or a value that may come from the data. */
type Pattern = string | Value;

/** Code for a constant pattern outside a zone can't fail, and needs no `where`. */
type PatternContext = Pick<EmitContext, "scope"> & Partial<Pick<EmitContext, "where">>;

const textOf = (pattern: Pattern): unknown => (typeof pattern === "string" ? pattern : pattern.constant);

function unreachable(problem: string): never {
  throw new Error(`A date pattern was not checked: ${problem}`);
}

/** Checks a date pattern if it is a constant. A time without a zone has no offset to write. */
export function checkDatePattern(
  pattern: Expression,
  manner: DateManner,
  use: "read" | "read without zone names" | "write" | "write without zone",
  zone?: string,
): Expression {
  const refuse = (problem: string, hint?: string): never =>
    reject("invalid-literal", `in this date pattern, ${problem}`, pattern.span, hint);
  const parts = parseDatePattern(constantText(pattern) ?? "", manner, refuse);
  const has = (letters: RegExp): boolean =>
    parts.some((part) => typeof part === "object" && letters.test(part[0]));
  if (use === "read without zone names" && has(/z/))
    refuse("`z` can't be read here", "`XXX` reads an offset");
  if (use.startsWith("read")) dateReaderOf(parts, manner, refuse);
  if (use === "write without zone" && has(/[xz]/i)) refuse("a zone needs a TIMESTAMP_LTZ");
  if (zone && has(/z/) && !zoneNamesOf(zone, manner))
    refuse(`\`z\` knows no name for ${zone}`, "`XXX` gives the offset");
  return pattern;
}

/** Whether reading the pattern is left to run time, where it can fail. */
export function isDynamic({ pattern }: { readonly pattern: Expression | undefined }): boolean {
  return pattern !== undefined && pattern.kind !== "literal";
}

/** Reading also fails on the name of a zone that we don't know. */
export function readingCanFail(args: { readonly pattern: Expression | undefined }): boolean {
  return isDynamic(args) || hasZoneName(constantText(args.pattern) ?? "");
}

const hasZoneName = (pattern: string): boolean => pattern.replace(/'[^']*'/g, "").includes("z");

export function sparkManner({ legacyDatePatterns }: Dialect): DateManner {
  return legacyDatePatterns ? "checked" : "strict";
}

/** What `z` writes for an instant. */
function zoneNameCode(
  time: Time,
  zone: string,
  manner: DateManner,
  { scope, where = NOTHING }: PatternContext,
): Fragment {
  const known = zoneNamesOf(zone, manner);
  const names = join(Object.entries(known?.names ?? {}).map(([offset, name]) => ts`${offset}: ${name}`));
  const naming = known && scope.shared("zone names", ts`{ since: ${known.since}, names: { ${names} } }`);
  const name = invoke(runtime.zoneNameAt, microsCode(time), zoneCode(zone, scope), naming);
  return ts`(${name} ?? ${invoke(runtime.failZoneName, zone, canonicalText(time.type, time.code), where)})`;
}

function shownOf(time: Time, manner: DateManner, context: PatternContext, zone: string | undefined): Shown {
  const nano = nanoCode(time);
  if (!zone) return { second: secondCode(time), nano, offset: ts`0`, zoneName: ts`"UTC"` };
  const [micros, rules] = [microsCode(time), zoneCode(zone, context.scope)];
  return {
    second: invoke(runtime.epochSecondOf, invoke(runtime.wallClockAt, micros, rules, context.where)),
    canFail: true,
    nano,
    offset: invoke(runtime.zoneOffset, micros, rules),
    zoneName: zoneNameCode(time, zone, manner, context),
  };
}

/** Writes a wall-clock time, or an instant as the clocks in `zone` show it. `time` is evaluated once. */
export function formatCode(
  time: Time,
  pattern: Pattern,
  manner: DateManner,
  context: PatternContext,
  zone?: string,
): Fragment {
  const { scope, where = NOTHING } = context;
  const text = textOf(pattern);
  const parts = typeof text === "string" ? parseDatePattern(text, manner, unreachable) : undefined;
  if (parts && showsOnlyClock(parts)) return patternText(parts, shownOf(time, manner, context, zone), scope);
  const [given, listed] = [scope.name("time"), scope.name("parts")];
  const shown = shownOf({ type: time.type, code: given }, manner, context, zone);
  const parameters: Parameter[] = [[given, typeSyntax(nullable(time.type, false))]];
  const declared = (body: Fragment): Fragment =>
    scope.root.function("timeByPattern", parameters, (inner) => inner.add(returning(body)), ts`string`);
  if (parts) return invoke(declared(patternText(parts, shown, scope)), time);
  parameters.push([listed, ts`${runtime.DatePart}[]`]);
  const zoned = zone ? [shown.offset, ts`() => ${shown.zoneName}`] : [];
  const patterns = scope.shared(
    "date patterns",
    ts`${runtime.datePatternCache}(${manner}, (parts) => parts)`,
  );
  const general = invoke(runtime.formatTime, listed, shown.second, shown.nano, ...zoned);
  return invoke(declared(general), time, invoke(patterns, pattern, where));
}

/** Code for a `DateReader`. */
function readerCode(
  pattern: Pattern,
  manner: DateManner,
  { scope, where = NOTHING }: PatternContext,
): Fragment {
  const text = textOf(pattern);
  if (typeof text !== "string")
    return ts`${scope.shared("date readers", ts`${runtime.datePatternCache}(${manner}, ${runtime.dateReaderOf})`)}(${pattern}, ${where})`;
  const { regex, letters } = dateReaderOf(parseDatePattern(text, manner, unreachable), manner, unreachable);
  return scope.shared(
    "date reader",
    ts`{ regex: ${regexLiteral(regex)}, letters: ${letters}, manner: ${manner} } as const`,
  );
}

/** A function from what `z` has read to the rules of that zone. */
function zoneReaderCode({ manner, zone }: Reading, { scope, where = NOTHING }: PatternContext): Fragment {
  const names = Object.entries((zone && zoneNamesOf(zone, manner)?.names) || {});
  const own =
    names.length > 0
      ? objectLiteral(names.map(([offset, name]) => [name, ts`${Number(offset)}`]))
      : undefined;
  return arrow(scope.name, "name", (name) =>
    isSimpleFormat(manner)
      ? invoke(runtime.readOffsetName, name, where, own)
      : invoke(runtime.readZoneName, name, where),
  );
}

const IGNORED_LETTERS = { offset: /X/g, "all but the clock": /[XyYMdD]/g };

/** Gives microseconds, or `null`. The text is mentioned more than once, and a span is decoded only if its scan fails. */
export function readCode(
  text: Pick<Value, "code" | "span">,
  pattern: Pattern,
  reading: Reading,
  context: PatternContext,
): Fragment {
  const { scope } = context;
  const { manner, zone, ignores } = reading;
  const whole = readerCode(pattern, manner, context);
  const reader = ignores
    ? invoke(runtime.ignoringFields, whole, regexLiteral(IGNORED_LETTERS[ignores]))
    : whole;
  const known = textOf(pattern);
  const rules = zone && zoneCode(zone, scope);
  const readsNames = (typeof known !== "string" || hasZoneName(known)) && !ignores && manner !== "smart";
  const place = Object.entries({
    zone: rules,
    zoneCalled: readsNames && zoneReaderCode(reading, context),
    where: reading.checksYears && context.where,
  }).flatMap(([key, code]) => (code ? [[key, code] as const] : []));
  const general = invoke(runtime.readTime, text, reader, place.length > 0 ? objectLiteral(place) : undefined);
  const scan =
    typeof known === "string" &&
    patternScan(known, parseDatePattern(known, manner, unreachable), reading, scope);
  if (!scan) return general;
  const { span } = text;
  const range = span ? rangeOf(span) : join([runtime.TIME_BYTES, 0, invoke(runtime.loadTime, text)]);
  return ts`(${invoke(scan, range)} ?? ${general})`;
}

/** Flink's functions on the text of a time read it leniently, as `yyyy-MM-dd HH:mm:ss`. They give NULL for other text. */
export function ifStandardTime(text: Value, context: EmitContext, use: (time: Time) => Fragment): Fragment {
  const read = parsedOnce(
    context.scope,
    text,
    "time",
    readCode(text, STANDARD_PATTERN, { manner: "lenient" }, context),
  );
  return ts`(${read} === null ? null : ${use({ type: INSTANT, code: read })})`;
}
