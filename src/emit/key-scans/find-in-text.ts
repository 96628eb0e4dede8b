import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, ALWAYS, NEVER, type Test } from "../../code/test.js";
import { hold, type Value } from "../../code/value.js";
import { rejectsRepeatedPairs } from "../../dialects/dialect.js";
import { entriesCode } from "../../functions/key-value/str-to-map.js";
import { constantText, nameOr, type ExpressionOf } from "../../ir/expression.js";
import type { ExpressionCompiler } from "../expression/compiler.js";

interface FoundInText {
  /** An array with each slot's value, or `undefined` where its key is absent. */
  readonly found: Fragment;
  readonly repeatedKey: Fragment | undefined;
  /** Holds where the text and its delimiters are present. */
  readonly present: Test;
  readonly keys: readonly Value[];
}

/** Calls the general helpers, which take decoded text, any delimiters and any keys. */
export function findInText(
  compiler: ExpressionCompiler,
  scope: Scope,
  { args, scan, slot, span }: ExpressionOf<"lookup">,
): FoundInText {
  const { dialect } = compiler;
  const [text, pairs, separator] = args.map((arg) => {
    const { constant, ...value } = hold(scope, compiler.value(scope, arg), nameOr(arg, "text"));
    return arg.kind === "literal" && constant !== undefined ? { ...value, constant } : value;
  }) as [Value, Value, Value];
  const keys = scan.slots.map(({ key }) => hold(scope, compiler.value(scope, key), "key"));
  const hint = `${constantText(scan.slots[0]!.key) ?? ""} found`;
  const wanted = ts`[${join(keys)}]`;
  const present =
    slot.rules === "MULTI_KEYVALUE"
      ? ALWAYS
      : scope.simplify(all([text, pairs, separator].map((value) => value.present)));
  if (present === NEVER)
    return {
      found: scope.constant(hint, ts`[]`, { type: ts`string[]` }),
      repeatedKey: undefined,
      present,
      keys,
    };

  const unlessNull = (code: Fragment): Fragment =>
    present === ALWAYS ? code : ts`${present.no} ? [] : ${code}`;
  if (slot.rules !== "STR_TO_MAP") {
    const find = slot.rules === "KEYVALUE" ? runtime.findKeyValues : runtime.findMultiKeyValues;
    return {
      found: scope.constant(hint, unlessNull(ts`${find}(${text}, ${pairs}, ${separator}, ${wanted})`)),
      repeatedKey: undefined,
      present,
      keys,
    };
  }
  const code = entriesCode(text, pairs, separator, { dialect, scope, where: compiler.where(span) });
  const entries = scope.constant("entries", unlessNull(code), { canFail: true });
  const found = scope.constant(hint, ts`${runtime.findLastValues}(${entries}, ${wanted})`);
  const repeatedKey = rejectsRepeatedPairs(dialect)
    ? scope.constant("repeatedKey", ts`${runtime.findRepeatedKey}(${entries})`)
    : undefined;
  return { found, repeatedKey, present, keys };
}
