// On bytes a kernel finds the keys. For `level` and `user`:
//
//   const lineKeys = createKeyScan(memory, { rules: "KEYVALUE", separators: ["="], keys: ["level", "user"] });
//   ...
//   searchKeys(lineKeys, lineStart, lineEnd, 0x3b /* ";" */);
//   const levelStart = picks[0]!;
//   const levelEnd = picks[1]!;
import { join, NOTHING, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import {
  orNull,
  spanValue,
  testValue,
  type ByteSpan,
  type InputNames,
  type Value,
} from "../../code/value.js";
import { declareQuoting } from "../../functions/key-value/quoting.js";
import { declarePairList } from "../../functions/key-value/str-to-map.js";
import { byteLiteral, listPieces } from "../../functions/key-value/text-access.js";
import { utf8Length } from "../../functions/span-match.js";
import { constantText, type Slot } from "../../ir/expression.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";
import type { PlainScan, ScanResult } from "./result.js";

/** With more keys than this, listing all pairs costs less than a search for each key. */
const MOST_SEARCHED = 3;

/** The span that a key scan has just left in `picks` for its key number `index`. */
export function pickedSpan(scope: Scope, input: InputNames, index: number, hint: string): Value {
  const start = scope.constant(`${hint} start`, ts`${input.picks}[${2 * index}]!`);
  const end = scope.constant(`${hint} end`, ts`${input.picks}[${2 * index + 1}]!`);
  return spanValue({ input, start, end }, nullable(STRING), hint);
}

function queryCode({ syntax: { separator }, dialect }: PlainScan, slots: readonly Slot[]): Fragment {
  const { rules, wants } = slots[0]!;
  const isLenient = rules === "STR_TO_MAP" && dialect.strToMap.emptyValueIsNull;
  const flag = wants === "presence" ? "findsPresence" : isLenient ? "emptyValueIsNull" : undefined;
  return objectLiteral([
    ["rules", ts`${rules}`],
    ["separators", ts`[${join(separator.kind === "text" ? [separator.text] : [...separator.text])}]`],
    ["keys", ts`[${join(slots.map(({ key }) => constantText(key)!))}]`],
    ...(flag ? [[flag, ts`true`] as const] : []),
  ]);
}

export function spanScan(scope: Scope, span: ByteSpan, scan: PlainScan): ScanResult {
  const { text, syntax, slots, checksRepeats } = scan;
  const { pairs, separator, quoted } = syntax;
  const { input, start, end } = span;
  const gap = pairs.kind === "text" ? utf8Length(pairs.text) : 1;
  const quoting = quoted && declareQuoting(scope, input, quoted);
  const searches =
    slots.length <= MOST_SEARCHED &&
    utf8Length(pairs.text) === 1 &&
    separator.kind === "text" &&
    !quoted &&
    !checksRepeats &&
    slots.every(({ rules }) => rules !== "MULTI_KEYVALUE");
  const listed = quoting
    ? ts`${runtime.listQuotedPairs}(${quoting}, ${start}, ${end})`
    : listPieces(scope, span, pairs);
  const count = searches ? undefined : scope.constant("pairCount", listed);

  // Slots under different rules share the list of pairs, and no more.
  const groups = new Map<string, Slot[]>();
  for (const slot of slots) {
    const kind = `${slot.rules} ${slot.wants}`;
    groups
      .set(kind, groups.get(kind) ?? [])
      .get(kind)!
      .push(slot);
  }
  const values = new Map<Slot, Value>();
  for (const group of groups.values()) {
    const keys = scope.shared(
      `${text.hint ?? "text"} keys`,
      ts`${runtime.createKeyScan}(${input.buffer}, ${queryCode(scan, group)})`,
    );
    scope.add(
      count
        ? ts`${runtime.matchKeys}(${keys}, ${start}, ${count}${gap > 1 ? ts`, ${gap}` : NOTHING});`
        : ts`${runtime.searchKeys}(${keys}, ${start}, ${end}, ${byteLiteral(pairs.text)});`,
    );
    if (quoting && group[0]!.wants === "value")
      scope.add(ts`${runtime.unquotePicks}(${quoting}, ${group.length});`);
    group.forEach((slot, i) => {
      const value = pickedSpan(scope, input, i, constantText(slot.key)!);
      values.set(
        slot,
        slot.wants === "value" ? value : testValue(value.present, nullable(BOOLEAN), text.present),
      );
    });
  }

  const findRepeated = (): Fragment => {
    const list = declarePairList(scope, input, "seen", pairs, separator, scan.dialect);
    const code = ts`${runtime.findRepeatedPair}(${list}, ${start}, ${count!})`;
    return scope.constant("repeatedKey", orNull({ type: STRING, present: text.present, code }, scope));
  };
  return {
    values: slots.map((slot) => values.get(slot)!),
    repeatedKey: checksRepeats ? findRepeated() : undefined,
  };
}
