import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Expression } from "../../ir/expression.js";
import { DOUBLE, isFloating, type SqlType } from "../../ir/types.js";
import type { Accumulator, CallSite, State } from "../definition.js";
import { numericOperand } from "../operators/arithmetic-types.js";
import { ANY, bindArguments } from "../parameters.js";

export function numericArgument(name: string, args: readonly Expression[], site: CallSite): Expression {
  return numericOperand(bindArguments(name, { value: ANY }, args, site)[0]!, DOUBLE, name, site);
}

/**
 * A running total and count. Exact types are summed without bounds, so that the order of the rows can't
 * matter, and only the result is fitted to its type. A decimal's total is unscaled.
 */
export function totalling(
  type: SqlType,
  result: (total: Fragment, count: Fragment) => Fragment,
): Accumulator {
  const [fieldType, initial] =
    type.kind === "decimal" ? [ts`bigint`, ts`0n`] : [isFloating(type) ? ts`number` : runtime.Long, ts`0`];
  const addTo = ({ total }: State, amount: Fragment): Fragment =>
    isFloating(type) || type.kind === "decimal"
      ? ts`${total!} += ${amount};`
      : ts`${total!} = ${runtime.addLongs}(${total!}, ${amount});`;
  return {
    fields: { total: { type: fieldType, initial }, count: { type: ts`number`, initial: ts`0` } },
    add: (state, [value]) =>
      ts`${addTo(state, type.kind === "decimal" ? ts`${runtime.unscaledOf}(${value!})` : value!.code)}\n${state.count!}++;`,
    retract({ total, count }, [value]) {
      const amount = type.kind === "decimal" ? ts`${runtime.unscaledOf}(${value!})` : value!.code;
      const less =
        isFloating(type) || type.kind === "decimal"
          ? ts`${total!} -= ${amount};`
          : ts`${total!} = ${runtime.subtractLongs}(${total!}, ${amount});`;
      return ts`${less}\n${count!}--;`;
    },
    merge: (state, other) => ts`${addTo(state, other.total!)}\n${state.count!} += ${other.count!};`,
    result: ({ total, count }) => ts`${count!} === 0 ? null : ${result(total!, count!)}`,
  };
}
