import { NOTHING, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { BREAK, declare, ifThen, lines } from "../../code/statement.js";
import { all, ALWAYS, any, equal, type Test } from "../../code/test.js";
import { type Dialect } from "../../dialects/dialect.js";
import type { PlainSyntax } from "../../functions/key-value/plain-syntax.js";
import { delimiterLength, type TextAccess } from "../../functions/key-value/text-access.js";
import { offset } from "../../functions/span-match.js";
import { type Slot } from "../../ir/expression.js";
import { type SlotVariables } from "./slots.js";

export interface Wanted extends SlotVariables {
  readonly key: string;
  readonly rules: Slot["rules"];
}

/** One pair of the text, inside the loop. */
export interface Pair extends PlainSyntax {
  readonly scope: Scope;
  readonly text: TextAccess;
  readonly start: Fragment;
  readonly end: Fragment;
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
  const byKey = new Map<string, Wanted[]>();
  for (const slot of wanted) byKey.set(slot.key, [...(byKey.get(slot.key) ?? []), slot]);
  const arms = [...byKey].map(([key, slots]) => {
    const test = hasKey(
      pair,
      key,
      head,
      slots.some(({ rules }) => rules === "STR_TO_MAP"),
    );
    return { test, body: arm(slots, offset(start, text.lengthOf(key) + delimiterLength(separator, text))) };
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
  const { text, separator, end } = pair;
  // Once every first-wins key is found, the rest of a string need not be searched.
  const stops = !text.value.span && everything.every(({ rules }) => rules === "KEYVALUE");
  if (stops && wanted.length === 1 && separator.kind === "text") {
    return chooseByKey(pair, wanted, ([slot], valueStart) => lines([slot!.set(valueStart, end), BREAK]));
  }
  const missing = stops && pair.scope.parent!.variable("missing", undefined, ts`${wanted.length}`);
  const found = missing ? ifThen(ts`--${missing} === 0`, BREAK) : NOTHING;
  chooseByKey(pair, wanted, (slots, valueStart) => {
    const mayBeBare = slots.some(({ rules }) => rules === "STR_TO_MAP");
    const statements = slots.map(({ rules, set, clear, isUnset }) => {
      if (rules === "PARSE_KV") return set(valueStart, end);
      if (rules === "STR_TO_MAP") {
        const hasValue = dialect.strToMap.emptyValueIsNull
          ? ts`${valueStart} < ${end}`
          : ts`${valueStart} <= ${end}`;
        return ifThen(ts`${hasValue}`, set(valueStart, end), clear);
      }
      const from =
        separator.kind === "text" ? valueStart : text.scanFor("skip", separator.text, valueStart, end);
      return ifThen(
        ts`${isUnset}${mayBeBare ? ts` && ${valueStart} <= ${end}` : ts``}`,
        lines([set(from, end), found]),
      );
    });
    return lines(statements);
  });
}

/** MULTI_KEYVALUE ignores separators at either end of a pair, and takes it only if exactly two pieces remain. */
export function matchSoleValues(pair: Pair, wanted: readonly Wanted[]): void {
  if (wanted.length === 0) return;
  const { scope, text, separator, end } = pair;
  const start = scope.constant("keyStart", text.scanFor("skip", separator.text, pair.start, end));
  const [from, to] = [scope.name("from"), scope.name("to")];
  const fill = ({ set }: Wanted): Fragment => set(from, to);
  chooseByKey({ ...pair, start }, wanted, (slots, valueStart) =>
    lines([
      declare("const", from, { value: text.scanFor("skip", separator.text, valueStart, end) }),
      declare("const", to, { value: text.scanFor("find", separator.text, from, end) }),
      ifThen(
        ts`${from} < ${to} && ${text.scanFor("skip", separator.text, to, end)} === ${end}`,
        lines(slots.map(fill)),
      ),
    ]),
  );
}
