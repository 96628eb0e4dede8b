import { member, runtime, ts, type Fragment } from "../../code/fragment.js";
import { constantText, literal, type Expression } from "../../ir/expression.js";
import { isCalendar, type IntervalType } from "../../ir/interval-types.js";
import { BIGINT, STRING } from "../../ir/types.js";
import type { CallSite, EmitContext } from "../definition.js";
import { failOnOverflow } from "../operators/arithmetic.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke } from "../shorthand.js";

/** The result of a call, from its amount. */
export function ofAmount(amount: Fragment, { type, where }: Pick<EmitContext, "type" | "where">): Fragment {
  return failOnOverflow(
    ts`${runtime.fitInterval}(${amount}, ${(type as IntervalType).fields[1]!})`,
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
    const name = part.constant as string;
    if (!isCalendar(interval.type)) {
      if (name === "days") return invoke(runtime.divideLongs, interval, runtime.MICROS_PER_DAY);
      return name === "micros"
        ? invoke(runtime.remainderOfLongs, interval, runtime.MICROS_PER_DAY)
        : interval.code;
    }
    const parts = ts`${runtime.intervalParts}(${interval})`;
    if (name !== "wholeDays") return ts`${runtime.toLong}(${member(parts, name)})`;
    return ts`(${parts}.micros === 0n ? Number(${parts}.days) : ${runtime.failRow}("a DATE moves by whole days only", ${where}))`;
  },
});

export function partOf(interval: Expression, part: string, site: CallSite): Expression {
  return intervalPart.resolve([interval, literal(part, STRING, site.span)], site);
}
