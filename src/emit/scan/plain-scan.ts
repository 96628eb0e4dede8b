// The loop that makes lookups fast. For `level` (first wins) and `user` (last wins) on a string:
//
//   for (let start = 0, end = 0; start < line.length; start = end + 1) {
//     end = pieceEnd(line, ";", start);
//     const first = line.charCodeAt(start);
//     if (first === 0x6c && line.startsWith("level=", start)) {
//       if (level === null) level = line.slice(start + 6, end);
//     } else if (first === 0x75 && line.startsWith("user", start) && (start + 4 === end || ...
//
// On bytes SIMD lists the pairs and picks the likely ones first, and keys are compared as 32-bit words.
import {
  comment,
  hex,
  join,
  lines,
  NOTHING,
  quote,
  ts,
  type Fragment,
  type Name,
} from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, ALWAYS, any, equal, NEVER, type Test } from "../../code/test.js";
import { constantValue } from "../../code/value.js";
import { rejectsRepeatedPairs, type Dialect } from "../../dialects/dialect.js";
import type { PlainSyntax } from "../../functions/key-value/plain-syntax.js";
import {
  accessText,
  delimiterLength,
  isAscii,
  listPieces,
  suitsBytes,
  type TextAccess,
} from "../../functions/key-value/text-access.js";
import { offset } from "../../functions/span-match.js";
import { constantText, type Expression, type Slot } from "../../ir/expression.js";
import { excerpt } from "../../ir/source.js";
import { nullable, STRING } from "../../ir/types.js";
import type { ExpressionCompiler } from "../expression/compiler.js";
import { findRepeatedKey } from "./repeated-key.js";
import type { ScanResult } from "./result.js";
import { declarePresenceSlot, declareValueSlot, type SlotVariables } from "./slots.js";

interface Wanted extends SlotVariables {
  readonly key: string;
  readonly rules: Slot["rules"];
}

/** One pair of the text, inside the loop. */
interface Pair extends PlainSyntax {
  readonly scope: Scope;
  readonly text: TextAccess;
  readonly start: Fragment;
  readonly end: Fragment;
}

export function plainScan(
  compiler: ExpressionCompiler,
  scope: Scope,
  source: Expression,
  syntax: PlainSyntax,
  slots: readonly Slot[],
): ScanResult {
  const { dialect } = compiler;
  const { pairs, separator } = syntax;
  const given = compiler.value(scope, source);
  if (scope.simplify(given.present) === NEVER)
    return { values: slots.map(() => constantValue(null, nullable(STRING))), repeatedKey: undefined };

  const checksRepeats = rejectsRepeatedPairs(dialect) && slots.some(({ rules }) => rules === "STR_TO_MAP");
  const skipsRuns = slots.some(({ rules }) => rules === "MULTI_KEYVALUE");
  const staysInBytes =
    suitsBytes(pairs) &&
    suitsBytes(separator) &&
    (!skipsRuns || isAscii(separator.text)) &&
    (!checksRepeats || separator.kind === "text");
  const text = accessText(scope, given, staysInBytes);

  const keys = slots.map(({ key }) => constantText(key)!);
  const served = [...new Set(keys)].map((key) => `'${key}'`).join(", ");
  scope.add(
    comment(
      `One scan of \`${excerpt(compiler.source, source.span, 30)}\` on ${quote(pairs.text)} and ${quote(separator.text)} serves ${served}.`,
    ),
  );
  const wanted = slots.map(({ rules, wants }, i) => ({
    ...(wants === "value" ? declareValueSlot : declarePresenceSlot)(scope, text, keys[i]!),
    key: keys[i]!,
    rules,
  }));
  const repeatedKey = checksRepeats ? scope.variable("repeatedKey", ts`string | null`, ts`null`) : undefined;

  scope.when(text.value.present, (body) => {
    const count = eachPair(body, text, syntax, wanted, (pair) => {
      matchKeys(pair, wanted, dialect);
      matchSoleValues(
        pair,
        wanted.filter(({ rules }) => rules === "MULTI_KEYVALUE"),
      );
    });
    if (repeatedKey) findRepeatedKey(body, repeatedKey, { text, syntax, count, dialect });
  });
  return { values: wanted.map(({ value }) => value), repeatedKey };
}

/** Writes the loop. On bytes it gives the variable that counts the listed pairs. */
function eachPair(
  scope: Scope,
  text: TextAccess,
  syntax: PlainSyntax,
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
        body.add(ts`${end} = ${text.find(syntax.pairs, start)};`);
        write({ ...syntax, scope: body, text, start, end });
      },
    );
    return undefined;
  }
  const count = scope.constant("pairCount", listPieces(scope, span, syntax.pairs));
  const filter = scope.shared("likelyKeys", keyFilter(wanted, syntax));
  const picked = scope.constant(
    "picked",
    ts`pickPairs(${span.input.buffer}, ${text.start}, ${count}, ${gap}, ${filter})`,
  );
  const i = scope.name("i");
  scope.loop(ts`for (let ${i} = 0; ${i} < ${picked}; ${i} += 2)`, (body) => {
    body.add(
      ts`const ${start} = ${span.input.picks}[${i}]!;\nconst ${end} = ${span.input.picks}[${i} + 1]!;`,
    );
    write({ ...syntax, scope: body, text, start, end });
  });
  return count;
}

/** A filter that passes every pair that could fill a slot. */
function keyFilter(wanted: readonly Wanted[], { separator }: PlainSyntax): Fragment {
  const prefixes = wanted.map(({ key, rules }) =>
    separator.kind === "text" && rules !== "STR_TO_MAP" ? key + separator.text : key,
  );
  if (!wanted.some(({ rules }) => rules === "MULTI_KEYVALUE")) return ts`keyFilter([${join(prefixes)}])`;
  // Its pairs may start with separators.
  return separator.kind === "text"
    ? ts`keyFilter([${join(prefixes)}], ${hex(separator.text.charCodeAt(0))})`
    : ts`keyFilter([${join([...prefixes, ...separator.text])}])`;
}

/** Whether the pair starts with `prefix`. A string can skip the length check where no delimiter could be inside. */
function startsWith({ text, pairs, start, end }: Pair, prefix: string, head?: Fragment, skip = 0): Test {
  const mayOverrun =
    text.value.span !== undefined || [...prefix].some((character) => pairs.text.includes(character));
  const length = skip + text.lengthOf(prefix);
  const fits = mayOverrun
    ? { yes: ts`${end} - ${start} >= ${length}`, no: ts`${end} - ${start} < ${length}` }
    : ALWAYS;
  return all([text.startsWith(prefix, offset(start, skip), head), fits]);
}

/** Whether the pair's key is `key`, with a separator after it or, if `mayBeBare`, nothing. */
function hasKey(pair: Pair, key: string, head: Fragment, mayBeBare: boolean): Test {
  const { text, separator, start, end } = pair;
  if (separator.kind === "text" && !mayBeBare) return startsWith(pair, key + separator.text, head);
  const length = text.lengthOf(key);
  const keyEnd = offset(start, length);
  const isCut =
    separator.kind === "text"
      ? startsWith(pair, separator.text, undefined, length)
      : all([
          { yes: ts`${keyEnd} < ${end}`, no: ts`${keyEnd} >= ${end}` },
          text.isAnyOf(separator.text, keyEnd),
        ]);
  return all([startsWith(pair, key, head), mayBeBare ? any([isCut, equal(keyEnd, end)]) : isCut]);
}

/** An `if` for each key. `arm` gives its body. */
function chooseByKey(
  pair: Pair,
  wanted: readonly Wanted[],
  arm: (slots: readonly Wanted[], valueStart: Fragment) => Fragment,
): void {
  const { scope, text, separator, start } = pair;
  const head = scope.constant(text.value.span ? "word" : "first", text.head(start));
  const arms = [...new Set(wanted.map(({ key }) => key))].map((key) => {
    const slots = wanted.filter((slot) => slot.key === key);
    const test = hasKey(
      pair,
      key,
      head,
      slots.some(({ rules }) => rules === "STR_TO_MAP"),
    );
    return ts`if (${test.yes}) {\n${arm(slots, offset(start, text.lengthOf(key) + delimiterLength(separator, text)))}\n}`;
  });
  // The arms exclude each other, so a long chain can be cut without changing anything.
  for (let at = 0; at < arms.length; at += 20) scope.add(join(arms.slice(at, at + 20), ts` else `));
}

function matchKeys(pair: Pair, everything: readonly Wanted[], dialect: Dialect): void {
  const wanted = everything.filter(({ rules }) => rules !== "MULTI_KEYVALUE");
  const { text, separator, end } = pair;
  // Once every first-wins key is found, the rest of a string need not be searched.
  const stops = !text.value.span && everything.every(({ rules }) => rules === "KEYVALUE");
  if (stops && wanted.length === 1 && separator.kind === "text") {
    return chooseByKey(pair, wanted, ([slot], valueStart) => ts`${slot!.set(valueStart, end)}\nbreak;`);
  }
  const missing = stops && pair.scope.parent!.variable("missing", undefined, ts`${wanted.length}`);
  const found = missing ? ts`\nif (--${missing} === 0) break;` : NOTHING;
  chooseByKey(pair, wanted, (slots, valueStart) => {
    const mayBeBare = slots.some(({ rules }) => rules === "STR_TO_MAP");
    const statements = slots.map(({ rules, set, clear, isUnset }) => {
      if (rules === "STR_TO_MAP") {
        const hasValue = dialect.strToMap.emptyValueIsNull
          ? ts`${valueStart} < ${end}`
          : ts`${valueStart} <= ${end}`;
        return ts`if (${hasValue}) {\n${set(valueStart, end)}\n} else {\n${clear}\n}`;
      }
      const from =
        separator.kind === "text" ? valueStart : text.scanFor("skip", separator.text, valueStart, end);
      return ts`if (${isUnset}${mayBeBare ? ts` && ${valueStart} <= ${end}` : ts``}) {\n${set(from, end)}${found}\n}`;
    });
    return lines(statements);
  });
}

/** MULTI_KEYVALUE ignores separators at either end of a pair, and takes it only if exactly two pieces remain. */
function matchSoleValues(pair: Pair, wanted: readonly Wanted[]): void {
  if (wanted.length === 0) return;
  const { scope, text, separator, end } = pair;
  const start = scope.constant("keyStart", text.scanFor("skip", separator.text, pair.start, end));
  const [from, to] = [scope.name("from"), scope.name("to")];
  const fill = ({ set }: Wanted): Fragment => set(from, to);
  chooseByKey({ ...pair, start }, wanted, (slots, valueStart) =>
    lines([
      ts`const ${from} = ${text.scanFor("skip", separator.text, valueStart, end)};`,
      ts`const ${to} = ${text.scanFor("find", separator.text, from, end)};`,
      ts`if (${from} < ${to} && ${text.scanFor("skip", separator.text, to, end)} === ${end}) {\n${lines(slots.map(fill))}\n}`,
    ]),
  );
}
