// On bytes a kernel finds the keys, in a whole batch of rows if the text is a cell of the reader. For `level` and `user`:
//
//   const lineKeys = cellKeys(keySearch(memory, { rules: "KEYVALUE", separators: ["="], keys: ["level", "user"] }, 0x3b), format, 0);
//   const lineValues = lineKeys.values;
//   ...
//   const lineAt = findCellKeys(lineKeys, batchRow);
//   const levelStart = lineValues[lineAt]!;
//   const levelEnd = lineValues[lineAt + 1]!;
import { join, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import {
  orNull,
  spanValue,
  testValue,
  type ByteSpan,
  type InputNames,
  type Value,
} from "../../code/value.js";
import type { Delimiter } from "../../functions/key-value/delimiter.js";
import { declareQuoting } from "../../functions/key-value/quoting.js";
import { declarePairList } from "../../functions/key-value/str-to-map.js";
import { byteLiteral, listPieces } from "../../functions/key-value/text-access.js";
import { offset, utf8Length } from "../../functions/spans/span-match.js";
import { constantText, type Slot } from "../../ir/expression.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";
import { cellOf } from "../bytes/batch-cells.js";
import type { PlainScan, ScanResult } from "./result.js";

/** With more keys than this, listing all pairs costs less than a search for each key. */
const MOST_SEARCHED = 3;

/** Code for the number at an offset among the values of one text. */
type Values = (at: number) => Fragment;

function foundSpan(scope: Scope, input: InputNames, values: Values, index: number, hint: string): Value {
  const start = scope.constant(`${hint} start`, values(2 * index));
  const end = scope.constant(`${hint} end`, values(2 * index + 1));
  return spanValue({ input, start, end }, nullable(STRING), hint);
}

const picksOf =
  (input: InputNames): Values =>
  (at) =>
    ts`${input.picks}[${at}]!`;

/** The span that a key scan has just left in `picks` for its key number `index`. */
export function pickedSpan(scope: Scope, input: InputNames, index: number, hint: string): Value {
  return foundSpan(scope, input, picksOf(input), index, hint);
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

function listerCode(scope: Scope, input: InputNames, pairs: Delimiter): Fragment {
  if (utf8Length(pairs.text) === 1)
    return ts`${runtime.pairsBetween}(${input.buffer}, ${byteLiteral(pairs.text)})`;
  if (pairs.kind === "text") return ts`${runtime.pairsBetweenText}(${input.buffer}, ${pairs.text})`;
  const [start, end] = [scope.name("start"), scope.name("end")];
  return objectLiteral([
    ["gap", ts`1`],
    ["list", ts`(${start}, ${end}) => ${listPieces(scope, { input, start, end }, pairs)}`],
  ]);
}

/** Code that creates the `KeyScan` for slots of one kind. */
function scanCode(scope: Scope, input: InputNames, scan: PlainScan, slots: readonly Slot[]): Fragment {
  const { pairs, separator, quoted } = scan.syntax;
  const { rules, wants } = slots[0]!;
  const query = ts`${input.buffer}, ${queryCode(scan, slots)}`;
  if (quoted) {
    const quoting = declareQuoting(scope, input, quoted);
    const code = ts`${runtime.keyMatch}(${query}, ${runtime.quotedPairs}(${quoting}))`;
    return wants === "value" ? ts`${runtime.unquoting}(${quoting}, ${code})` : code;
  }
  const searches =
    slots.length <= MOST_SEARCHED &&
    utf8Length(pairs.text) === 1 &&
    separator.kind === "text" &&
    rules !== "MULTI_KEYVALUE";
  return searches
    ? ts`${runtime.keySearch}(${query}, ${byteLiteral(pairs.text)})`
    : ts`${runtime.keyMatch}(${query}, ${listerCode(scope, input, pairs)})`;
}

function runScan(scope: Scope, span: ByteSpan, code: Fragment, hint: string): Values {
  const cell = cellOf(scope, span);
  if (!cell) {
    scope.add(ts`${runtime.findKeys}(${scope.shared(`${hint} keys`, code)}, ${span.start}, ${span.end});`);
    return picksOf(span.input);
  }
  const keys = scope.shared(
    `${hint} keys`,
    ts`${runtime.cellKeys}(${code}, ${cell.recordFormat}, ${cell.index})`,
  );
  const values = scope.shared(`${hint} values`, ts`${keys}.values`);
  const first = scope.constant(`${hint} at`, ts`${runtime.findCellKeys}(${keys}, ${cell.row})`);
  return (at) => ts`${values}[${offset(first, at)}]!`;
}

export function spanScan(scope: Scope, span: ByteSpan, scan: PlainScan): ScanResult {
  const { text, syntax, slots, checksRepeats } = scan;
  const { pairs, separator } = syntax;
  const { input, start } = span;

  // Slots under different rules have a scan each.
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
    const found = runScan(scope, span, scanCode(scope, input, scan, group), text.hint ?? "text");
    group.forEach((slot, i) => {
      const value = foundSpan(scope, input, found, i, constantText(slot.key)!);
      values.set(
        slot,
        slot.wants === "value" ? value : testValue(value.present, nullable(BOOLEAN), text.present),
      );
    });
  }

  const findRepeated = (): Fragment => {
    const list = declarePairList(scope, input, "seen", pairs, separator, scan.dialect);
    const code = ts`${runtime.findRepeatedPair}(${list}, ${start}, ${listPieces(scope, span, pairs)})`;
    return scope.constant("repeatedKey", orNull({ type: STRING, present: text.present, code }, scope));
  };
  return {
    values: slots.map((slot) => values.get(slot)!),
    repeatedKey: checksRepeats ? findRepeated() : undefined,
  };
}
