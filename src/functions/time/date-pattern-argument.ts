import {
  dateReaderOf,
  parseDatePattern,
  type DateManner,
} from "../../../templates/values/date-pattern-syntax.js";
import {
  join,
  NOTHING,
  regexLiteral,
  runtime,
  ts,
  type Fragment,
  type Interpolated,
} from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, type Expression } from "../../ir/expression.js";
import type { EmitContext } from "../definition.js";
import { invoke } from "../shorthand.js";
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
  use: "read" | "write" | "write without zone",
  zone?: string,
): Expression {
  const refuse = (problem: string, hint?: string): never =>
    reject("invalid-literal", `in this date pattern, ${problem}`, pattern.span, hint);
  const parts = parseDatePattern(constantText(pattern) ?? "", manner, refuse);
  const has = (letters: RegExp): boolean =>
    parts.some((part) => typeof part === "object" && letters.test(part[0]));
  if (use === "read") dateReaderOf(parts, manner, refuse);
  if (use === "write without zone" && has(/[xz]/i)) refuse("a zone needs a TIMESTAMP_LTZ");
  if (zone && has(/z/) && !zoneNamesOf(zone, manner))
    refuse(`\`z\` knows no name for ${zone}`, "`XXX` gives the offset");
  return pattern;
}

/** Whether reading the pattern is left to run time, where it can fail. */
export function isDynamic({ pattern }: { readonly pattern: Expression | undefined }): boolean {
  return pattern !== undefined && pattern.kind !== "literal";
}

/** Writes a wall-clock time, or an instant as the clocks in `zone` show it. */
export function formatCode(
  time: Interpolated,
  pattern: Pattern,
  manner: DateManner,
  { scope, where = NOTHING }: PatternContext,
  zone?: string,
): Fragment {
  const text = textOf(pattern);
  const listed = (known: string): Fragment[] =>
    parseDatePattern(known, manner, unreachable).map((part) =>
      typeof part === "string" ? ts`${part}` : ts`[${join(part)}]`,
    );
  const parts =
    typeof text === "string"
      ? scope.shared("date pattern", ts`[${join(listed(text))}] as const`)
      : ts`${scope.shared("date patterns", ts`${runtime.datePatternCache}(${manner}, (parts) => parts)`)}(${pattern}, ${where})`;
  if (!zone) return ts`${runtime.formatTime}(${time}, ${parts})`;
  const known = typeof text === "string" && !text.includes("z") ? undefined : zoneNamesOf(zone, manner);
  const names = join(Object.entries(known?.names ?? {}).map(([offset, name]) => ts`${offset}: ${name}`));
  const naming = known && scope.shared("zone names", ts`{ since: ${known.since}, names: { ${names} } }`);
  return invoke(runtime.formatInstant, time, parts, zone, where, naming);
}

/** Code for a `DateReader`. */
export function readerCode(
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

/** Gives a timestamp, or `null`. Text without an offset is in `zone`, or else in UTC. */
export function readCode(
  text: Interpolated,
  pattern: Pattern,
  manner: DateManner,
  context: PatternContext,
  zone?: string,
): Fragment {
  const args = join([text, readerCode(pattern, manner, context), manner === "strict" ? 6 : 3]);
  return zone ? ts`${runtime.readInstant}(${args}, ${zone})` : ts`${runtime.readTime}(${args})`;
}
