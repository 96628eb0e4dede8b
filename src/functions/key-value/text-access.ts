import { hex, inlineComment, quote, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, equal, truthOf, type Test } from "../../code/test.js";
import { hold, type ByteSpan, type Value } from "../../code/value.js";
import { bytesMatch, utf8Constant, utf8Length } from "../span-match.js";
import type { Delimiter } from "./delimiter.js";

/** Code that searches one text, in terms that are the same for a JavaScript string and for a span. */
export interface TextAccess {
  readonly value: Value;
  readonly start: Fragment;
  readonly end: Fragment;
  /** In the units of positions. */
  lengthOf(text: string): number;
  /** The first position from `from` of a delimiter, or the end of the text. */
  find(delimiter: Delimiter, from: Fragment): Fragment;
  /** What `startsWith` takes as `head`: the first character or word at a position. */
  head(at: Fragment): Fragment;
  /** Doesn't check that the text is long enough. */
  startsWith(text: string, at: Fragment, head?: Fragment): Test;
  isAnyOf(characters: string, at: Fragment): Test;
  /** Within `from` to `to`: the first of the characters, or the first other one. */
  scanFor(how: "find" | "skip", characters: string, from: Fragment, to: Fragment): Fragment;
}

export function delimiterLength(delimiter: Delimiter, text: TextAccess): number {
  return delimiter.kind === "text" ? text.lengthOf(delimiter.text) : 1;
}

export function isAscii(text: string): boolean {
  return utf8Length(text) === text.length;
}

/** Bytes can be searched for any text, but for a set of characters only if each is one byte. */
export function suitsBytes(delimiter: Delimiter): boolean {
  return delimiter.kind === "text" || isAscii(delimiter.text);
}

export function accessText(scope: Scope, text: Value, staysInBytes: boolean): TextAccess {
  return text.span && staysInBytes
    ? accessSpan(scope, text, text.span)
    : accessString(hold(scope, text, text.hint ?? "text"));
}

function accessString(value: Value): TextAccess {
  const end = ts`${value}.length`;
  const scans = { find: runtime.findAnyOf, skip: runtime.skipAnyOf };
  return {
    value,
    start: ts`0`,
    end,
    lengthOf: (text) => text.length,
    find: ({ kind, text }, from) =>
      kind === "text"
        ? ts`${runtime.pieceEnd}(${value}, ${text}, ${from})`
        : ts`${runtime.findAnyOf}(${value}, ${text}, ${from}, ${end})`,
    head: (at) => ts`${value}.charCodeAt(${at})`,
    startsWith: (text, at, head) =>
      all([
        ...(head ? [equal(head, hex(text.charCodeAt(0)))] : []),
        truthOf(ts`${value}.startsWith(${text}, ${at})`),
      ]),
    isAnyOf: (characters, at) => truthOf(ts`${characters}.includes(${value}.charAt(${at}))`),
    scanFor(how, characters, from, to) {
      if (characters.length > 1) return ts`${scans[how]}(${value}, ${characters}, ${from}, ${to})`;
      if (how === "find") return ts`Math.min(${runtime.pieceEnd}(${value}, ${characters}, ${from}), ${to})`;
      return ts`${runtime.skipUnit}(${value}, ${byteLiteral(characters)}, ${from}, ${to})`;
    },
  };
}

export function byteLiteral(character: string): Fragment {
  return ts`${hex(character.charCodeAt(0))} ${inlineComment(quote(character))}`;
}

function byteSet(scope: Scope, characters: string): Fragment {
  return scope.shared("delimiters", ts`${runtime.byteSet}(${characters})`);
}

function accessSpan(scope: Scope, value: Value, { input, start, end }: ByteSpan): TextAccess {
  const scans = { find: runtime.findAnyByte, skip: runtime.skipAnyByte };
  const scanFor: TextAccess["scanFor"] = (how, characters, from, to) => {
    if (characters.length > 1)
      return ts`${scans[how]}(${input.bytes}, ${byteSet(scope, characters)}, ${from}, ${to})`;
    const byte = byteLiteral(characters);
    return how === "find"
      ? ts`${input.buffer}.find(${from}, ${to}, ${byte})`
      : ts`${runtime.skipByte}(${input.bytes}, ${byte}, ${from}, ${to})`;
  };
  return {
    value,
    start,
    end,
    lengthOf: utf8Length,
    find({ kind, text }, from) {
      if (kind === "any-of") return scanFor("find", text, from, end);
      if (utf8Length(text) === 1) return scanFor("find", text, from, end);
      return ts`${runtime.findBytes}(${input.buffer}, ${from}, ${end}, ${utf8Constant(scope, text, "delimiter")})`;
    },
    head: (at) => ts`${input.view}.getUint32(${at}, true)`,
    startsWith: (text, at, head) => all(bytesMatch(scope, input, at, text, head)),
    isAnyOf: (characters, at) => equal(ts`${byteSet(scope, characters)}[${input.bytes}[${at}]!]`, ts`1`),
    scanFor,
  };
}

/** Lists where each piece of a span ends, in the input's `marks`, and gives their number. */
export function listPieces(
  scope: Scope,
  { input, start, end }: ByteSpan,
  { kind, text }: Delimiter,
): Fragment {
  if (kind === "any-of" && text.length <= 4) {
    const set = [...text.padEnd(4, text)].reduce(
      (word, character) => word * 256 + character.charCodeAt(0),
      0,
    );
    return ts`${input.buffer}.listAny(${start}, ${end}, ${hex(set)} ${inlineComment(quote(text))})`;
  }
  if (kind === "any-of")
    return ts`${runtime.listAnyByte}(${input.buffer}, ${start}, ${end}, ${byteSet(scope, text)})`;
  if (utf8Length(text) === 1) return ts`${input.buffer}.list(${start}, ${end}, ${byteLiteral(text)})`;
  return ts`${runtime.listBytes}(${input.buffer}, ${start}, ${end}, ${utf8Constant(scope, text, "delimiter")})`;
}
