import { ts } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, equal, not } from "../../code/test.js";
import { heldValue, testValue, type Value } from "../../code/value.js";
import { constantText, type ExpressionOf } from "../../ir/expression.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";
import type { ExpressionCompiler } from "../expression/compiler.js";
import { columnScan } from "./column-scan.js";
import { findInText } from "./find-in-text.js";
import type { ScanResult } from "./result.js";

/** One pass for all keys, where the delimiters are regexes or come from columns, or the keys do. */
export function generalScan(
  compiler: ExpressionCompiler,
  scope: Scope,
  lookup: ExpressionOf<"lookup">,
): ScanResult {
  const onBytes = columnScan(compiler, scope, lookup);
  if (onBytes) return onBytes;
  const { found, repeatedKey, present, keys } = findInText(compiler, scope, lookup);
  const values = lookup.scan.slots.map(({ key, wants }, i): Value => {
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
