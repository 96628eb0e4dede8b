import { join, ts } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, ALWAYS, equal, NEVER, not } from "../../code/test.js";
import { constantValue, heldValue, hold, testValue, type Value } from "../../code/value.js";
import { rejectsRepeatedPairs } from "../../dialects/dialect.js";
import { entriesCode } from "../../functions/key-value/str-to-map.js";
import { constantText, type ExpressionOf } from "../../ir/expression.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";
import type { ExpressionCompiler } from "../expression/compiler.js";
import type { ScanResult } from "./result.js";

/** One pass for all keys, where the delimiters are regexes or come from columns, or the keys do. */
export function generalScan(
  compiler: ExpressionCompiler,
  scope: Scope,
  { args, scan, slot, span }: ExpressionOf<"lookup">,
): ScanResult {
  const { dialect } = compiler;
  const [text, pairs, separator] = args.map((arg) => {
    const { constant, ...value } = hold(
      scope,
      compiler.value(scope, arg),
      arg.kind === "column" ? arg.column.name : "text",
    );
    return arg.kind === "literal" && constant !== undefined ? { ...value, constant } : value;
  }) as [Value, Value, Value];
  const keys = scan.slots.map(({ key }) => hold(scope, compiler.value(scope, key), "key"));
  const wanted = ts`[${join(keys)}]`;
  const present =
    slot.rules === "MULTI_KEYVALUE"
      ? ALWAYS
      : scope.simplify(all([text, pairs, separator].map((value) => value.present)));
  if (present === NEVER)
    return { values: keys.map(() => constantValue(null, nullable(STRING))), repeatedKey: undefined };

  const unlessNull = (code: Value["code"]): Value["code"] =>
    present === ALWAYS ? code : ts`${present.no} ? [] : ${code}`;
  let found;
  let repeatedKey;
  if (slot.rules === "STR_TO_MAP") {
    const entries = scope.constant(
      "entries",
      unlessNull(entriesCode(text, pairs, separator, { dialect, scope, where: compiler.where(span) })),
      { canFail: true },
    );
    found = scope.constant("found", ts`findLastValues(${entries}, ${wanted})`);
    repeatedKey = rejectsRepeatedPairs(dialect)
      ? scope.constant("repeatedKey", ts`findRepeatedKey(${entries})`)
      : undefined;
  } else {
    const find = slot.rules === "KEYVALUE" ? ts`findKeyValues` : ts`findMultiKeyValues`;
    found = scope.constant("found", unlessNull(ts`${find}(${text}, ${pairs}, ${separator}, ${wanted})`));
  }

  const values = scan.slots.map(({ key, wants }, i): Value => {
    if (wants === "presence")
      return testValue(
        not(equal(ts`${found}[${i}]`, ts`undefined`)),
        nullable(BOOLEAN),
        all([present, keys[i]!.present]),
      );
    const hint = constantText(key) ?? `${keys[i]!.hint ?? "key"} value`;
    return { ...heldValue(scope.constant(hint, ts`${found}[${i}] ?? null`), nullable(STRING)), hint };
  });
  return { values, repeatedKey };
}
