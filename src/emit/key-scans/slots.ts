import { ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { assign } from "../../code/statement.js";
import { truthOf } from "../../code/test.js";
import { heldValue, testValue, type Value } from "../../code/value.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";

/** The variables of one slot, and the statements that set them. */
export interface SlotVariables {
  readonly value: Value;
  /** Holds until the slot is set. */
  readonly isUnset: Fragment;
  set(from: Fragment, to: Fragment): Fragment;
  /** For a pair whose value is NULL. */
  readonly clear: Fragment;
}

export function declareValueSlot(scope: Scope, text: Value, hint: string): SlotVariables {
  const name = scope.variable(hint, ts`string | null`, ts`null`);
  return {
    value: { ...heldValue(name, nullable(STRING)), hint },
    isUnset: ts`${name} === null`,
    set: (from, to) => assign(name, ts`${text}.slice(${from}, ${to})`),
    clear: assign(name, ts`null`),
  };
}

export function declarePresenceSlot(scope: Scope, text: Value, hint: string): SlotVariables {
  const name = scope.variable(`has ${hint}`, undefined, ts`false`);
  const found = assign(name, ts`true`);
  return {
    value: testValue(truthOf(name), nullable(BOOLEAN), text.present),
    isUnset: ts`!${name}`,
    set: () => found,
    clear: found,
  };
}
