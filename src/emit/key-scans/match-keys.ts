import { hex, NOTHING, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { BREAK, ifThen, lines } from "../../code/statement.js";
import { all, ALWAYS, any, equal, truthOf, type Test } from "../../code/test.js";
import type { Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { PlainSyntax } from "../../functions/key-value/plain-syntax.js";
import { byteLiteral } from "../../functions/key-value/text-access.js";
import { offset } from "../../functions/spans/span-match.js";
import type { Slot } from "../../ir/expression.js";
import { groupBy } from "../../ir/group-by.js";
import type { SlotVariables } from "./slots.js";

interface Wanted extends SlotVariables {
  readonly key: string;
  readonly rules: Slot["rules"];
}

/** One pair of the text, inside the loop. */
interface Pair extends PlainSyntax {
  readonly scope: Scope;
  readonly text: Value;
  readonly start: Fragment;
  readonly end: Fragment;
}

/** Whether the pair has `prefix` after `skip` characters. The length needs no check where no delimiter could be inside. */
function startsWith({ text, pairs, start, end }: Pair, prefix: string, head?: Fragment, skip = 0): Test {
  const mayOverrun = [...prefix].some((character) => pairs.text.includes(character));
  const length = skip + prefix.length;
  return all([
    head ? equal(head, hex(prefix.charCodeAt(0))) : ALWAYS,
    truthOf(ts`${text}.startsWith(${prefix}, ${offset(start, skip)})`),
    mayOverrun ? { yes: ts`${end} - ${start} >= ${length}`, no: ts`${end} - ${start} < ${length}` } : ALWAYS,
  ]);
}

/** The first position in the pair from `from` that has no separator. */
function skipSeparators({ text, separator, end }: Pair, from: Fragment): Fragment {
  return separator.text.length > 1
    ? ts`${runtime.skipAnyOf}(${text}, ${separator.text}, ${from}, ${end})`
    : ts`${runtime.skipUnit}(${text}, ${byteLiteral(separator.text)}, ${from}, ${end})`;
}

/** Whether the pair's key is `key`, with a separator after it or, if `mayBeBare`, nothing. */
function hasKey(pair: Pair, key: string, head: Fragment, mayBeBare: boolean): Test {
  const { text, separator, start, end } = pair;
  if (separator.kind === "text" && !mayBeBare) return startsWith(pair, key + separator.text, head);
  const length = key.length;
  const keyEnd = offset(start, length);
  const isCut =
    separator.kind === "text"
      ? startsWith(pair, separator.text, undefined, length)
      : all([
          { yes: ts`${keyEnd} < ${end}`, no: ts`${keyEnd} >= ${end}` },
          truthOf(ts`${separator.text}.includes(${text}.charAt(${keyEnd}))`),
        ]);
  return all([startsWith(pair, key, head), mayBeBare ? any([isCut, equal(keyEnd, end)]) : isCut]);
}

/** An `if` for each key. `arm` gives its body. */
function chooseByKey(
  pair: Pair,
  wanted: readonly Wanted[],
  arm: (slots: readonly Wanted[], valueStart: Fragment) => Fragment,
): void {
  if (wanted.length === 0) return;
  const { scope, text, separator, start } = pair;
  const head = scope.constant("first", ts`${text}.charCodeAt(${start})`);
  const arms = [...groupBy(wanted, ({ key }) => key)].map(([key, slots]) => {
    const test = hasKey(
      pair,
      key,
      head,
      slots.some(({ rules }) => rules === "STR_TO_MAP"),
    );
    return {
      test,
      body: arm(slots, offset(start, key.length + (separator.kind === "text" ? separator.text.length : 1))),
    };
  });
  // The arms exclude each other, so a long chain can be cut without changing anything.
  for (let at = 0; at < arms.length; at += 20)
    scope.add(
      arms
        .slice(at, at + 20)
        .reduceRight((otherwise, { test, body }) => ifThen(test, body, otherwise), NOTHING),
    );
}

export function matchKeys(pair: Pair, everything: readonly Wanted[], dialect: Dialect): void {
  const wanted = everything.filter(({ rules }) => rules !== "MULTI_KEYVALUE");
  const { separator, end } = pair;
  // Once every first-wins key is found, the rest of a string need not be searched.
  const stops = everything.every(({ rules }) => rules === "KEYVALUE");
  if (stops && wanted.length === 1 && separator.kind === "text") {
    return chooseByKey(pair, wanted, ([slot], valueStart) => lines([slot!.set(valueStart, end), BREAK]));
  }
  chooseByKey(pair, wanted, (slots, valueStart) => {
    const mayBeBare = slots.some(({ rules }) => rules === "STR_TO_MAP");
    const statements = slots.map(({ rules, set, setFirst, clear }) => {
      if (rules === "PARSE_KV") return set(valueStart, end);
      if (rules === "STR_TO_MAP") {
        const hasValue = dialect.strToMap.emptyValueIsNull
          ? ts`${valueStart} < ${end}`
          : ts`${valueStart} <= ${end}`;
        return ifThen(ts`${hasValue}`, set(valueStart, end), clear);
      }
      const from = separator.kind === "text" ? valueStart : skipSeparators(pair, valueStart);
      return mayBeBare ? ifThen(ts`${valueStart} <= ${end}`, setFirst(from, end)) : setFirst(from, end);
    });
    return lines(statements);
  });
  if (stops) pair.scope.add(ifThen(all(wanted.map(({ isSet }) => isSet)), BREAK));
}

/** MULTI_KEYVALUE ignores separators at either end of a pair, and takes it only if exactly two pieces remain. */
export function matchSoleValues(pair: Pair, wanted: readonly Wanted[]): void {
  if (wanted.length === 0) return;
  const { scope, text, separator, end } = pair;
  const start = scope.constant("keyStart", skipSeparators(pair, pair.start));
  chooseByKey({ ...pair, start }, wanted, (slots, from) => {
    const sole = ts`${runtime.soleValue}(${text}, ${separator.text}, ${from}, ${end})`;
    return lines(slots.map(({ setIfPresent }) => setIfPresent(sole)));
  });
}
