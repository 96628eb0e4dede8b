import { target, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { assign, ifRead, ifThen } from "../../code/statement.js";
import { notNull, truthOf, type Test } from "../../code/test.js";
import { heldValue, testValue, type Value } from "../../code/value.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";

/** The variables of one slot, and the statements that set them. */
export interface SlotVariables {
  readonly value: Value;
  readonly isSet: Test;
  set(from: Fragment, to: Fragment): Fragment;
  /** The same where the first pair wins. */
  setFirst(from: Fragment, to: Fragment): Fragment;
  /** From code that gives a value, or `null` for a pair that doesn't count. */
  setIfPresent(value: Fragment): Fragment;
  /** For a pair whose value is NULL. */
  readonly clear: Fragment;
}

export function declareValueSlot(scope: Scope, text: Value, hint: string): SlotVariables {
  const name = scope.variable(hint, ts`string | null`, ts`null`);
  return {
    value: { ...heldValue(name, nullable(STRING)), hint },
    isSet: notNull(name),
    set: (from, to) => assign(name, ts`${text}.slice(${from}, ${to})`),
    setFirst: (from, to) => ifRead(name, ts`${target(name)} ??= ${text}.slice(${from}, ${to});`),
    setIfPresent: (value) => assign(name, ts`${value} ?? ${name}`),
    clear: assign(name, ts`null`),
  };
}

export function declarePresenceSlot(scope: Scope, text: Value, hint: string): SlotVariables {
  const name = scope.variable(`has ${hint}`, undefined, ts`false`);
  const found = assign(name, ts`true`);
  return {
    value: testValue(truthOf(name), nullable(BOOLEAN), text.present),
    isSet: truthOf(name),
    set: () => found,
    setFirst: () => found,
    setIfPresent: (value) => ifThen(notNull(value), found),
    clear: found,
  };
}
