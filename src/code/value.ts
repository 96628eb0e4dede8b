import type { Constant } from "../ir/expression.js";
import { containsType, nullable, type SqlType } from "../ir/types.js";
import { inlineComment, runtime, ts, type Fragment, type Name } from "./fragment.js";
import { sketch } from "./print.js";
import { representationOf } from "./representations/canonical.js";
import type { Scope } from "./scope.js";
import { all, ALWAYS, NEVER, not, notNull, truthOf, type Test } from "./test.js";
import { typeSyntax } from "./type-syntax.js";

/** A string that is still UTF-8 in the input buffer. NULL is -1 to -1, so it also reads as empty. */
export interface ByteSpan {
  readonly input: InputNames;
  readonly start: Fragment;
  readonly end: Fragment;
}

/** The variables through which a record's code reaches its input buffer. */
export interface InputNames {
  readonly buffer: Name;
  readonly bytes: Name;
  readonly view: Name;
  readonly picks: Name;
  /** The span may lie in a `TextBuilder`, which the next row or round of a loop overwrites. */
  readonly isComputed?: boolean;
  /** How many times as long as the input the span can be. 1, if left out. */
  readonly stretch?: number;
}

/** The key under which a record's scope remembers its `InputNames`. */
export const INPUT_KEY = "input";

/** Undefined outside the code of a record on the byte path. */
export function inputOf(scope: Scope): InputNames | undefined {
  return scope.recall<InputNames>(INPUT_KEY);
}

/** A compiled SQL value. */
export interface Value {
  readonly type: SqlType;
  /** Holds where the value is not NULL. */
  readonly present: Test;
  /** The value as JavaScript. It may be evaluated only where `present` holds, and never throws. */
  readonly code: Fragment;
  /** `code` is a variable or a literal: cheap to repeat, and `null` where the value is NULL. */
  readonly held?: boolean;
  /** As the IR has it, so canonical text for a decimal or a time. */
  readonly constant?: Constant;
  /** For a BOOLEAN: `code` as a test. */
  readonly test?: Test;
  /** For a BOOLEAN: a shorter way to say that it is present and true. */
  readonly whereTrue?: Test;
  /** For a STRING that has not been decoded. `code` gives it as a string, which may be a slice of a chunk. */
  readonly span?: ByteSpan;
  /** For any other STRING: the most bytes that it can take, if that is known. */
  readonly longest?: number | undefined;
  /** For a STRING that an operator has packed: its buffer and its place, as arguments. `code` decodes it. */
  readonly packed?: Fragment;
  /** For a MAP whose keys and values have not been decoded, or the ARRAY of one `part` of it: a `PairList`. `code` builds the value. */
  readonly pairs?: {
    readonly input: InputNames;
    readonly list: Name;
    readonly part?: "keys" | "values" | "entries";
  };
  /** For a nested value that is still JSON in the input. `code` builds it. */
  readonly unbuilt?: {
    /** Of a ROW. */
    readonly field?: (scope: Scope, name: string) => Value;
    /** Of an ARRAY: a JavaScript array with an item for each element, and the element for one of those or for `null`. */
    readonly items?: Fragment;
    readonly element?: (scope: Scope, item: Fragment) => Value;
  };
  /** What a variable for this value should be called. */
  readonly hint?: string;
}

function constantCode(constant: Constant, type: SqlType): Fragment {
  const representation = representationOf(type);
  if (!representation || constant === null) return ts`${constant}`;
  const [text, code] = [String(constant), representation.constant(String(constant))];
  return sketch(code).includes(text) ? code : ts`${code} ${inlineComment(text)}`;
}

export function constantValue(constant: Constant, type: SqlType): Value {
  const value = {
    type,
    present: constant === null ? NEVER : ALWAYS,
    code: constantCode(constant, type),
    held: true,
    constant,
  };
  return typeof constant === "boolean" ? { ...value, test: constant ? ALWAYS : NEVER } : value;
}

/** A variable, or a property of one, that holds the value or `null`. */
export function heldValue(code: Fragment, type: SqlType): Value {
  const present = type.kind === "null" ? NEVER : type.nullable ? notNull(code) : ALWAYS;
  return { type, present, code, held: true };
}

export function spanValue(span: ByteSpan, type: SqlType, hint: string): Value {
  const present = type.nullable ? { yes: ts`${span.start} >= 0`, no: ts`${span.start} < 0` } : ALWAYS;
  return {
    type,
    present,
    code: ts`${runtime.sliceText}(${span.input.buffer}, ${span.start}, ${span.end})`,
    span,
    hint,
  };
}

export function testValue(test: Test, type: SqlType, present: Test = ALWAYS): Value {
  if (present === ALWAYS && (test === ALWAYS || test === NEVER)) return constantValue(test === ALWAYS, type);
  return { type, present, code: ts`(${test.yes})`, test };
}

/** The value as JavaScript, with `null` for NULL. */
export function orNull(value: Value, scope?: Scope): Fragment {
  const present = scope?.simplify(value.present) ?? value.present;
  if (present === NEVER) return ts`null`;
  return value.held || present === ALWAYS ? value.code : ts`(${present.no} ? null : ${value.code})`;
}

export function isTrue(value: Value): Test {
  return value.whereTrue ?? all([value.present, value.test ?? truthOf(value.code)]);
}

export function isFalse(value: Value): Test {
  return all([value.present, not(value.test ?? truthOf(value.code))]);
}

/** The value as a variable. A span or a list of pairs is decoded, once for all later readers. */
export function hold(scope: Scope, value: Value, hint = value.hint ?? "value"): Value {
  if (value.held) return value;
  const present = scope.simplify(value.present);
  if (present === NEVER) return constantValue(null, value.type);
  return scope.once(`hold ${sketch(value.present.yes)} ${sketch(value.code)}`, () => {
    const type = nullable(value.type, present !== ALWAYS);
    // An annotation widens literals and gives empty collections their element types.
    const annotation = value.span || value.test ? undefined : typeSyntax(type);
    const name = scope.constant(hint, orNull(value, scope), { type: annotation });
    return { ...heldValue(name, type), hint, longest: value.longest };
  });
}

/** Like `hold`, but leaves undecoded what is undecoded. */
export function settle(scope: Scope, value: Value, hint?: string): Value {
  return value.span || value.pairs || value.packed || value.unbuilt ? value : hold(scope, value, hint);
}

/** A value on its way into long-lived state or out of the module, with `null` for NULL. It pins no chunk of input. */
export function kept(value: Value, scope?: Scope): Fragment {
  const code = orNull(value, scope);
  if (
    value.packed ||
    value.constant !== undefined ||
    !containsType(value.type, ({ kind }) => kind === "string")
  )
    return code;
  return ts`${value.type.kind === "string" ? runtime.detached : runtime.detachedWithin}(${code})`;
}
