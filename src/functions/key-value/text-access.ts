import { hex, inlineComment, quote, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { hold, type ByteSpan, type Value } from "../../code/value.js";
import { utf8Constant, utf8Length } from "../spans/span-match.js";
import type { Delimiter } from "./delimiter.js";

/** Code that searches one text, in terms that are the same for a JavaScript string and for a span. */
interface TextAccess {
  readonly value: Value;
  readonly start: Fragment;
  readonly end: Fragment;
  /** In the units of positions. */
  lengthOf(text: string): number;
  /** The first position from `from` of a delimiter, or the end of the text. */
  find(delimiter: Delimiter, from: Fragment): Fragment;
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
  return {
    value,
    start: ts`0`,
    end,
    lengthOf: (text) => text.length,
    find: ({ kind, text }, from) =>
      kind === "text"
        ? ts`${runtime.pieceEnd}(${value}, ${text}, ${from})`
        : ts`${runtime.findAnyOf}(${value}, ${text}, ${from}, ${end})`,
  };
}

export function byteLiteral(character: string): Fragment {
  return ts`${hex(character.charCodeAt(0))} ${inlineComment(quote(character))}`;
}

function byteSet(scope: Scope, characters: string): Fragment {
  return scope.shared("delimiters", ts`${runtime.byteSet}(${characters})`);
}

function accessSpan(scope: Scope, value: Value, { input, start, end }: ByteSpan): TextAccess {
  return {
    value,
    start,
    end,
    lengthOf: utf8Length,
    find({ kind, text }, from) {
      if (kind === "any-of")
        return ts`${runtime.findAnyByte}(${input.bytes}, ${byteSet(scope, text)}, ${from}, ${end})`;
      if (utf8Length(text) === 1) return ts`${input.buffer}.find(${from}, ${end}, ${byteLiteral(text)})`;
      return ts`${runtime.findBytes}(${input.buffer}, ${from}, ${end}, ${utf8Constant(scope, text, "delimiter")})`;
    },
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
    return ts`${runtime.listFourBytes}(${input.buffer}, ${start}, ${end}, ${hex(set)} ${inlineComment(quote(text))})`;
  }
  if (kind === "any-of")
    return ts`${runtime.listAnyByte}(${input.buffer}, ${start}, ${end}, ${byteSet(scope, text)})`;
  if (utf8Length(text) === 1)
    return ts`${runtime.listByte}(${input.buffer}, ${start}, ${end}, ${byteLiteral(text)})`;
  return ts`${runtime.listBytes}(${input.buffer}, ${start}, ${end}, ${utf8Constant(scope, text, "delimiter")})`;
}
