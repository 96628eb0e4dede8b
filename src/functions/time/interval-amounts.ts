import { member, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Value } from "../../code/value.js";
import { constantText, literal, type Expression } from "../../ir/expression.js";
import type { IntervalType } from "../../ir/interval-types.js";
import { BIGINT, STRING } from "../../ir/types.js";
import type { CallSite, EmitContext } from "../definition.js";
import { failOnOverflow } from "../operators/arithmetic.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";

/** An interval's length in months or microseconds. */
export const amountOf = (interval: Value): Fragment => ts`${runtime.intervalAmount}(${interval})`;

/** The result of a call, from its amount. */
export function ofAmount(amount: Fragment, { type, where }: Pick<EmitContext, "type" | "where">): Fragment {
  return failOnOverflow(
    ts`${runtime.intervalOfAmount}(${amount}, ${(type as IntervalType).fields[1]!})`,
    type,
    where,
  );
}

export const intervalPart = scalar({
  name: "INTERVAL PART",
  hidden: true,
  summary:
    "An interval's `months`, `days` or `micros`, or its whole `amount`. `wholeDays` refuses a part of a day.",
  examples: [],
  parameters: { interval: ANY, part: STRING },
  returns: BIGINT,
  canFail: ({ part }) => constantText(part) === "wholeDays",
  emit({ interval, part }, { where }) {
    const parts = ts`${runtime.intervalParts}(${interval})`;
    if (part.constant === "wholeDays")
      return ts`(${parts}.micros === 0n ? Number(${parts}.days) : ${runtime.failRow}("a DATE moves by whole days only", ${where}))`;
    return ts`${runtime.toLong}(${part.constant === "amount" ? amountOf(interval) : member(parts, part.constant as string)})`;
  },
});

export function partOf(interval: Expression, part: string, site: CallSite): Expression {
  return intervalPart.resolve([interval, literal(part, STRING, site.span)], site);
}
