import { runtime, ts, type Fragment } from "../code/fragment.js";
import type { Scope } from "../code/scope.js";
import { ifThen } from "../code/statement.js";
import { ALWAYS, not } from "../code/test.js";
import type { Value } from "../code/value.js";
import type { SqlType } from "../ir/types.js";

/** Names an input column in a run-time error. */
export function columnLabel(name: string): Fragment {
  return ts`${`column \`${name}\``}`;
}

/** Fails the row where a column that is declared NOT NULL has no value. */
export function requireValue(scope: Scope, value: Value, declared: SqlType, name: string): Value {
  if (declared.nullable) return value;
  scope.add(
    ifThen(
      not(value.present),
      ts`${runtime.failRow}("it is NOT NULL, but has no value", ${columnLabel(name)});`,
    ),
  );
  return { ...value, type: declared, present: ALWAYS };
}

/** Whether a cell or a field can fail where it is read. Text has been checked before its row has any effect. */
export function readCanFail(type: SqlType): boolean {
  return type.kind !== "string" || !type.nullable;
}
