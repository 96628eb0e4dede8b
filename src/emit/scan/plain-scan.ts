// The loop that makes lookups fast. For `level` (first wins) and `user` (last wins) on a string:
//
//   for (let start = 0, end = 0; start < line.length; start = end + 1) {
//     end = pieceEnd(line, ";", start);
//     const first = line.charCodeAt(start);
//     if (first === 0x6c && line.startsWith("level=", start)) {
//       if (level === null) level = line.slice(start + 6, end);
//     } else if (first === 0x75 && line.startsWith("user", start) && ...
//
// On bytes SIMD lists the pairs and picks the likely ones first, and keys are compared as 32-bit words.
import { comment, hex, join, quote, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { declare } from "../../code/statement.js";
import { NEVER } from "../../code/test.js";
import { constantValue } from "../../code/value.js";
import { rejectsRepeatedPairs } from "../../dialects/dialect.js";
import type { PlainSyntax } from "../../functions/key-value/plain-syntax.js";
import { isQuotedInBytes } from "../../functions/key-value/quoting.js";
import {
  accessText,
  delimiterLength,
  isAscii,
  listPieces,
  suitsBytes,
  type TextAccess,
} from "../../functions/key-value/text-access.js";
import { constantText, type Expression, type Slot } from "../../ir/expression.js";
import { excerpt } from "../../ir/source.js";
import { nullable, STRING } from "../../ir/types.js";
import type { ExpressionCompiler } from "../expression/compiler.js";
import { matchKeys, matchSoleValues, type Pair, type Wanted } from "./match-keys.js";
import { quotedScan, type QuotedScan } from "./quoted-scan.js";
import { findRepeatedKey } from "./repeated-key.js";
import type { ScanResult } from "./result.js";
import { declarePresenceSlot, declareValueSlot } from "./slots.js";

export function plainScan(
  compiler: ExpressionCompiler,
  scope: Scope,
  source: Expression,
  syntax: PlainSyntax,
  slots: readonly Slot[],
): ScanResult {
  const { dialect } = compiler;
  const { pairs, separator, quoted } = syntax;
  const given = compiler.value(scope, source);
  if (scope.simplify(given.present) === NEVER)
    return { values: slots.map(() => constantValue(null, nullable(STRING))), repeatedKey: undefined };

  const checksRepeats = rejectsRepeatedPairs(dialect) && slots.some(({ rules }) => rules === "STR_TO_MAP");
  const skipsRuns = slots.some(({ rules }) => rules === "MULTI_KEYVALUE");
  const staysInBytes =
    suitsBytes(pairs) &&
    suitsBytes(separator) &&
    (!skipsRuns || isAscii(separator.text)) &&
    (!quoted || isQuotedInBytes(quoted)) &&
    (!checksRepeats || separator.kind === "text");
  const text = accessText(scope, given, staysInBytes);
  const quotes = quoted && quotedScan(scope, text.value, quoted);

  const keys = slots.map(({ key }) => constantText(key)!);
  const served = [...new Set(keys)].map((key) => `'${key}'`).join(", ");
  scope.add(
    comment(
      `One scan of \`${excerpt(compiler.source, source.span, 30)}\` on ${quote(pairs.text)} and ${quote(separator.text)} serves ${served}.`,
    ),
  );
  const wanted = slots.map(({ rules, wants }, i) => ({
    ...(wants === "value"
      ? declareValueSlot(scope, text, quotes ? `raw ${keys[i]}` : keys[i]!)
      : declarePresenceSlot(scope, text, keys[i]!)),
    key: keys[i]!,
    rules,
  }));
  const repeatedKey = checksRepeats ? scope.variable("repeatedKey", ts`string | null`, ts`null`) : undefined;

  scope.when(text.value.present, (body) => {
    const count = eachPair(body, text, { ...syntax, quotes }, wanted, (pair) => {
      matchKeys(pair, wanted, dialect);
      matchSoleValues(
        pair,
        wanted.filter(({ rules }) => rules === "MULTI_KEYVALUE"),
      );
    });
    if (repeatedKey) findRepeatedKey(body, repeatedKey, { text, syntax, count, dialect });
  });
  const values = wanted.map(({ value, key }, i) =>
    quotes && slots[i]!.wants === "value" ? quotes.unquote(value, key) : value,
  );
  return { values, repeatedKey };
}

/** Writes the loop. On bytes it gives the variable that counts the listed pairs. */
function eachPair(
  scope: Scope,
  text: TextAccess,
  { quotes, ...syntax }: PlainSyntax & { readonly quotes: QuotedScan | undefined },
  wanted: readonly Wanted[],
  write: (pair: Pair) => void,
): Name | undefined {
  const [start, end] = [scope.name("start"), scope.name("end")];
  const gap = delimiterLength(syntax.pairs, text);
  const { span } = text.value;
  if (!span) {
    scope.loop(
      ts`for (let ${start} = 0, ${end} = 0; ${start} < ${text.end}; ${start} = ${end} + ${gap})`,
      (body) => {
        body.add(ts`${end} = ${quotes?.cut(start) ?? text.find(syntax.pairs, start)};`);
        write({ ...syntax, scope: body, text, start, end });
      },
    );
    return undefined;
  }
  const count = scope.constant("pairCount", quotes?.cut(span.start) ?? listPieces(scope, span, syntax.pairs));
  const filter = scope.shared("likelyKeys", keyFilter(wanted, syntax));
  const picked = scope.constant(
    "picked",
    ts`${runtime.pickPairs}(${span.input.buffer}, ${text.start}, ${count}, ${gap}, ${filter})`,
  );
  const i = scope.name("i");
  scope.loop(ts`for (let ${i} = 0; ${i} < ${picked}; ${i} += 2)`, (body) => {
    body.add(declare("const", start, { value: ts`${span.input.picks}[${i}]!` }));
    body.add(declare("const", end, { value: ts`${span.input.picks}[${i} + 1]!` }));
    write({ ...syntax, scope: body, text, start, end });
  });
  return count;
}

/** A filter that passes every pair that could fill a slot. */
function keyFilter(wanted: readonly Wanted[], { separator }: PlainSyntax): Fragment {
  const prefixes = wanted.map(({ key, rules }) =>
    separator.kind === "text" && rules !== "STR_TO_MAP" ? key + separator.text : key,
  );
  if (!wanted.some(({ rules }) => rules === "MULTI_KEYVALUE"))
    return ts`${runtime.keyFilter}([${join(prefixes)}])`;
  // Its pairs may start with separators.
  return separator.kind === "text"
    ? ts`${runtime.keyFilter}([${join(prefixes)}], ${hex(separator.text.charCodeAt(0))})`
    : ts`${runtime.keyFilter}([${join([...prefixes, ...separator.text])}])`;
}
