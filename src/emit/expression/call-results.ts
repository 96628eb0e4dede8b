// Where a row may come to one call of a user's function twice, the call has a slot, and is made only if that is empty:
//
//   let countryCall: CallResult;
//   if (!countryCall) countryCall = [callImported(where, geo.country, ip)];
//   const country = countryCall[0] as string;
//
// Operators take the slot along with the row. Snapshots leave it out, so a restored row has it empty.
import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, orNull, type Value } from "../../code/value.js";
import { readsOnly, replacing } from "../../ir/columns.js";
import type { Expression, ExpressionOf } from "../../ir/expression.js";
import type { Identify } from "../../ir/identity.js";
import type { Definition, Query } from "../../ir/plan.js";
import { rowReaderOf, type CarriedSlot } from "./compiler.js";

interface CallResults {
  /** The slots of the calls that read only these columns. */
  carriedWith(definitions: readonly Definition[]): CarriedSlot[];
  /** Whether a call has a slot already, or an operator will ask for one. */
  needsSlot(scope: Scope, call: ExpressionOf<"call">): boolean;
  /** The call's value. `home` is the block that lasts as long as its arguments. */
  through(scope: Scope, home: Scope, call: ExpressionOf<"call">, make: (scope: Scope) => Value): Value;
}

export function createCallResults({ carriedCalls = [] }: Query, identify: Identify): CallResults {
  const keyOf = (call: Expression): string => `slot ${identify(call)}`;
  const hintOf = ({ imported }: ExpressionOf<"call">): string => `${imported!.exportName} call`;
  const origins = new Set(carriedCalls.map(({ origin }) => keyOf(origin)));
  const calls = [...new Map(carriedCalls.map(({ call }) => [keyOf(call), call])).values()];

  function carriedSlot(call: ExpressionOf<"call">, definitions: readonly Definition[]): CarriedSlot {
    const hint = hintOf(call);
    return {
      hint,
      take(scope) {
        const reader = rowReaderOf(scope);
        const slot = (reader?.row ?? scope).recall<Fragment>(keyOf(replacing(definitions)(call)));
        return slot ? (reader?.pass(hint, runtime.CallResult, slot) ?? slot) : ts`null`;
      },
      give: (scope, content) =>
        void scope.once(keyOf(call), () => scope.variable(hint, runtime.CallResult, content)),
      keepIn: (scope, place) => void scope.once(keyOf(call), () => place),
    };
  }

  return {
    carriedWith: (definitions) =>
      calls.flatMap((call) =>
        call.kind === "call" && readsOnly(call, definitions) ? carriedSlot(call, definitions) : [],
      ),
    needsSlot: (scope, call) => origins.has(keyOf(call)) || scope.recall(keyOf(call)) !== undefined,
    through(scope, home, call, make) {
      const key = keyOf(call);
      const slot =
        scope.recall<Fragment>(key) ?? home.once(key, () => home.variable(hintOf(call), runtime.CallResult));
      const body = scope.child("branch");
      const made = make(body);
      body.add(ts`${slot} = [${orNull(made, body)}];`);
      scope.add(ifThen(ts`!${slot}`, body));
      const hint = made.hint ?? "result";
      const result = scope.constant(
        made.hint ? `${hint} value` : hint,
        ts`${slot}[0] as ${typeSyntax(call.type)}`,
      );
      return { ...heldValue(result, call.type), hint };
    },
  };
}
