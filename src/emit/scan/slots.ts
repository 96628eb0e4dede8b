import { ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { assign, lines } from "../../code/statement.js";
import { truthOf } from "../../code/test.js";
import { heldValue, spanValue, testValue, type Value } from "../../code/value.js";
import type { TextAccess } from "../../functions/key-value/text-access.js";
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

export function declareValueSlot(scope: Scope, text: TextAccess, hint: string): SlotVariables {
  const type = nullable(STRING);
  const { span } = text.value;
  if (!span) {
    const name = scope.variable(hint, ts`string | null`, ts`null`);
    return {
      value: { ...heldValue(name, type), hint },
      isUnset: ts`${name} === null`,
      set: (from, to) => assign(name, ts`${text.value}.slice(${from}, ${to})`),
      clear: assign(name, ts`null`),
    };
  }
  const start = scope.variable(`${hint} start`, undefined, ts`-1`);
  const end = scope.variable(`${hint} end`, undefined, ts`-1`);
  const set: SlotVariables["set"] = (from, to) => lines([assign(start, from), assign(end, to)]);
  return {
    value: spanValue({ input: span.input, start, end }, type, hint),
    isUnset: ts`${start} < 0`,
    set,
    clear: set(ts`-1`, ts`-1`),
  };
}

export function declarePresenceSlot(scope: Scope, text: TextAccess, hint: string): SlotVariables {
  const name = scope.variable(`has ${hint}`, undefined, ts`false`);
  const found = assign(name, ts`true`);
  return {
    value: testValue(truthOf(name), nullable(BOOLEAN), text.value.present),
    isUnset: ts`!${name}`,
    set: () => found,
    clear: found,
  };
}
