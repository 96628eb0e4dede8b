import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Expression } from "../../ir/expression.js";
import { DOUBLE, isFloating, type SqlType } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import type { Accumulator, CallSite } from "../definition.js";
import { numericOperand } from "../operators/arithmetic-types.js";
import { ANY, bindArguments } from "../parameters.js";
import { numericField } from "./define.js";

export function numericArgument(name: string, args: readonly Expression[], site: CallSite): Expression {
  const value = bindArguments(name, { value: ANY }, args, site)[0]!;
  // Spark takes an instant for its seconds since 1970.
  const isInstant = value.type.kind === "timestamp" && value.type.zoned && site.dialect.name === "spark";
  return isInstant ? castTo(value, DOUBLE, site) : numericOperand(value, DOUBLE, name, site);
}

/**
 * A running total and count. Exact types are summed without bounds, so that the order of the rows can't
 * matter, and only the result is fitted to its type.
 */
export function totalling(
  type: SqlType,
  result: (total: Fragment, count: Fragment) => Fragment,
): Accumulator {
  const add = (total: Fragment, amount: Fragment): Fragment =>
    isFloating(type) ? ts`${total} += ${amount};` : ts`${total} = ${runtime.addLongs}(${total}, ${amount});`;
  const subtract = (total: Fragment, amount: Fragment): Fragment =>
    isFloating(type)
      ? ts`${total} -= ${amount};`
      : ts`${total} = ${runtime.subtractLongs}(${total}, ${amount});`;
  const codec = type.kind === "decimal" ? runtime.BIGINT_CODEC : undefined;
  return {
    fields: {
      total: numericField(0, isFloating(type) ? ts`number` : runtime.Long, codec),
      count: numericField(),
    },
    add: ({ total, count }, [value]) => ts`${add(total!, value!.code)}\n${count!}++;`,
    retract: ({ total, count }, [value]) => ts`${subtract(total!, value!.code)}\n${count!}--;`,
    merge: (state, other) => ts`${add(state.total!, other.total!)}\n${state.count!} += ${other.count!};`,
    result: ({ total, count }) => ts`${count!} === 0 ? null : ${result(total!, count!)}`,
  };
}
