import { hex, inlineComment, quote, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, equal, truthOf, type Test } from "../../code/test.js";
import type { ByteSpan, InputNames } from "../../code/value.js";

const encoder = new TextEncoder();

export function utf8Length(text: string): number {
  return encoder.encode(text).length;
}

/** Whether UTF-8 can hold the text. A lone surrogate, which an escape can write, is in no input. */
export function isEncodable(text: string): boolean {
  return !/\p{Surrogate}/u.test(text);
}

export function utf8Constant(scope: Scope, text: string, hint: string): Fragment {
  return scope.shared(
    `${/[a-z\d]/i.test(hint) ? hint : "punctuation"} bytes`,
    ts`${runtime.toUtf8}(${text})`,
  );
}

export function offset(position: Fragment, by: number): Fragment {
  return by === 0 ? position : by > 0 ? ts`${position} + ${by}` : ts`${position} - ${-by}`;
}

const LONGEST_INLINE_MATCH = 16;

/** Whether the bytes at `at` spell `text`, compared as little-endian words. The caller checks the length. */
export function bytesMatch(scope: Scope, input: InputNames, at: Fragment, text: string): Test[] {
  const wanted = encoder.encode(text);
  const tests: Test[] = [];
  const inline = wanted.length > LONGEST_INLINE_MATCH ? 4 : wanted.length;
  for (let i = 0; i < inline; i += 4) {
    const part = wanted.subarray(i, Math.min(i + 4, inline));
    const value = hex(part.reduceRight((sum, byte) => sum * 256 + byte, 0));
    const word = ts`${input.view}.getUint32(${offset(at, i)}, true)`;
    const masked = part.length === 4 ? word : ts`(${word} & ${hex(256 ** part.length - 1)})`;
    tests.push(equal(part.length === 1 ? ts`${input.view}.getUint8(${offset(at, i)})` : masked, value));
  }
  if (inline < wanted.length)
    tests.push(truthOf(ts`${runtime.hasBytesAt}(${input.bytes}, ${at}, ${utf8Constant(scope, text, text)})`));
  const [first, ...rest] = tests;
  const label = inlineComment(quote(text));
  return first ? [{ yes: ts`${first.yes} ${label}`, no: ts`${first.no} ${label}` }, ...rest] : [];
}

export function spanEquals(scope: Scope, { input, start, end }: ByteSpan, text: string): Test {
  return all([
    equal(ts`${end} - ${start}`, ts`${utf8Length(text)}`),
    ...bytesMatch(scope, input, start, text),
  ]);
}

export type Place = "start" | "end" | "anywhere";

/** Whether a span has a text that is not empty at some place. */
export function spanHasText(scope: Scope, { input, start, end }: ByteSpan, text: string, place: Place): Test {
  if (place === "anywhere") {
    const found = ts`${runtime.findBytes}(${input.buffer}, ${start}, ${end}, ${utf8Constant(scope, text, text)})`;
    return { yes: ts`${found} < ${end}`, no: ts`${found} === ${end}` };
  }
  const length = utf8Length(text);
  const fits = { yes: ts`${end} - ${start} >= ${length}`, no: ts`${end} - ${start} < ${length}` };
  return all([fits, ...bytesMatch(scope, input, place === "start" ? start : offset(end, -length), text)]);
}
