// What string functions make of spans: a stretch of an argument, or a new text in the same memory.
import { STRETCH_UNIT } from "../../../templates/bytes/memory.js";
import { join, runtime, ts, type Fragment, type Interpolated } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { ALWAYS, type Test } from "../../code/test.js";
import { spanValue, type ByteSpan, type InputNames, type Value } from "../../code/value.js";
import { nullable } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { byteLiteral } from "../key-value/text-access.js";
import { isEncodable, spanHasText, utf8Length, type Place } from "./span-match.js";

/** A text that could be longer than this many inputs is built as a string, since the memory reserves its room. */
const MOST_STRETCH = 16;

type Result = Pick<EmitContext, "scope" | "type" | "hint" | "present">;

/** A constant that UTF-8 can hold. */
export function encodableText({ constant }: Value): string | undefined {
  return typeof constant === "string" && isEncodable(constant) ? constant : undefined;
}

/** The memory and the ends of a span, as most helpers take them. */
export function spanArguments({ input, start, end }: ByteSpan): Fragment {
  return ts`${input.buffer}, ${start}, ${end}`;
}

/** A `StoredText`. */
export function storedText(scope: Scope, { buffer }: InputNames, text: string): Fragment {
  return scope.shared(
    `${/^[a-z]/i.test(text) ? text.slice(0, 20) : "constant"} text`,
    ts`${runtime.storeText}(${buffer}, ${text})`,
  );
}

/** A string as a span, if it is one or is a constant. */
export function asSpan(scope: Scope, input: InputNames, value: Value): ByteSpan | undefined {
  const text = encodableText(value);
  if (text === undefined) return value.span;
  const stored = storedText(scope, input, text);
  const stretch = utf8Length(text) / STRETCH_UNIT;
  return {
    input: { ...input, stretch, isComputed: false },
    start: ts`${stored}.start`,
    end: ts`${stored}.end`,
  };
}

export function stretchOf({ input }: ByteSpan): number {
  return input.stretch ?? 1;
}

/** Whether a span has a constant text at some place. Undefined for other arguments. */
export function hasConstant(scope: Scope, { span }: Value, wanted: Value, place: Place): Test | undefined {
  const text = encodableText(wanted);
  return span && text ? spanHasText(scope, span, text, place) : undefined;
}

interface Cut {
  /** Gives -1 for NULL if the cut `mayMiss`. */
  readonly start?: Fragment | undefined;
  readonly end?: ((start: Fragment) => Fragment) | undefined;
  readonly mayMiss?: boolean;
}

/** A stretch of a span, with the span's own start or end where the cut gives none. */
export function cutSpan(span: ByteSpan, cut: Cut, { scope, type, hint, present }: Result): Value {
  const guard = scope.simplify(present);
  // A NULL span is already -1 at both ends.
  const isOwnGuard = guard === ALWAYS || sketch(guard.yes) === sketch(ts`${span.start} >= 0`);
  const guarded = (code: Fragment): Fragment => (guard === ALWAYS ? code : ts`${guard.no} ? -1 : ${code}`);
  const start =
    !cut.start && isOwnGuard ? span.start : scope.constant(`${hint} start`, guarded(cut.start ?? span.start));
  const mayBeNull = guard !== ALWAYS || Boolean(cut.mayMiss);
  const last = cut.end?.(start) ?? span.end;
  const isWhole = !cut.end && isOwnGuard && !cut.mayMiss;
  const found = cut.mayMiss ? ts`${start} < 0 ? -1 : ${last}` : last;
  const end = isWhole
    ? span.end
    : scope.constant(`${hint} end`, cut.mayMiss && isOwnGuard ? found : guarded(found));
  return spanValue({ input: span.input, start, end }, nullable(type, mayBeNull), hint);
}

/** A stretch of `whole`, or where there is none an empty one. NULL only if `whole` is. */
export function orEmptySpan(part: ByteSpan, whole: ByteSpan, { scope, type, hint }: Result): Value {
  const orEnd = (side: "start" | "end"): Fragment =>
    scope.constant(`${hint} ${side}`, ts`${part.start} < 0 ? ${whole.end} : ${part[side]}`);
  return spanValue({ input: whole.input, start: orEnd("start"), end: orEnd("end") }, type, hint);
}

/** One step of building a text. */
export interface Piece {
  /** How many times as long as the input it can be. */
  readonly stretch: number;
  /** It is left out elsewhere. */
  readonly when?: Test;
  /** Code that appends it at `to`, and gives where it ends. */
  append(builder: Fragment, to: Fragment): Fragment;
}

/** A string as it is, if its length has a bound. */
export function pieceOf(scope: Scope, input: InputNames, value: Value): Piece | undefined {
  const { span, longest } = value;
  const text = encodableText(value);
  if (span)
    return {
      stretch: stretchOf(span),
      append: (builder, to) => ts`${runtime.appendSpan}(${builder}, ${to}, ${span.start}, ${span.end})`,
    };
  if (text !== undefined)
    return {
      stretch: utf8Length(text) / STRETCH_UNIT,
      append: (builder, to) =>
        utf8Length(text) === 1
          ? ts`${runtime.appendByte}(${builder}, ${to}, ${byteLiteral(text)})`
          : ts`${runtime.appendStored}(${builder}, ${to}, ${storedText(scope, input, text)})`,
    };
  if (longest === undefined) return undefined;
  return {
    stretch: longest / STRETCH_UNIT,
    append: (builder, to) => ts`${runtime.appendString}(${builder}, ${to}, ${value})`,
  };
}

/**
 * Writes pieces one after another. `code` is the same text as a string, so only the form that is read gets built.
 * Undefined if the text could be too long.
 */
export function buildText(
  input: InputNames,
  pieces: readonly Piece[],
  code: Fragment | undefined,
  { scope, type, hint, present }: Result,
): (Value & { readonly span: ByteSpan }) | undefined {
  const stretch = pieces.reduce((sum, piece) => sum + piece.stretch, 0);
  if (stretch > MOST_STRETCH) return undefined;
  const builder = scope.root.constant(
    `${hint} builder`,
    ts`${runtime.textBuilder}(${input.buffer}, ${Math.ceil(stretch * 8) / 8})`,
  );
  const guard = scope.simplify(present);
  const first = ts`${builder}.start`;
  const start = scope.constant(`${hint} start`, guard === ALWAYS ? first : ts`${guard.no} ? -1 : ${first}`);
  const [only] = pieces;
  let end;
  if (pieces.length === 1 && !only!.when) {
    const last = only!.append(builder, start);
    end = scope.constant(`${hint} end`, guard === ALWAYS ? last : ts`${guard.no} ? -1 : ${last}`);
  } else {
    const last = (end = scope.variable(`${hint} end`, undefined, start));
    scope.when(guard, (body) => {
      for (const { when = ALWAYS, append } of pieces)
        body.when(when, (inner) => inner.assign(last, append(builder, last)));
    });
  }
  const span = { input: { ...input, stretch, isComputed: true }, start, end };
  return { ...spanValue(span, type, hint), span, present, ...(code && { code }) };
}

interface Rewrite {
  /** A helper that takes a builder, a position, the span's ends and then `args`. */
  readonly append: Fragment;
  readonly args?: readonly Interpolated[];
  /** How many times as long as its source the result can be. */
  readonly growth: number;
  /** The result as a string, where that is cheaper than decoding it. */
  readonly code?: Fragment;
}

/** A text that one helper makes of a span. */
export function rewriteSpan(
  span: ByteSpan,
  { append, args = [], growth, code }: Rewrite,
  result: Result,
): ReturnType<typeof buildText> {
  const piece: Piece = {
    stretch: growth * stretchOf(span),
    append: (builder, to) => ts`${append}(${join([builder, to, span.start, span.end, ...args])})`,
  };
  return buildText(span.input, [piece], code, result);
}
