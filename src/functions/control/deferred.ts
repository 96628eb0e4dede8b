// Calls that decide whether and how often another expression runs. They get it as a lambda without parameters.
import { runtime, ts } from "../../code/fragment.js";
import type { Expression, ExpressionOf } from "../../ir/expression.js";
import { nullable, type SqlType } from "../../ir/types.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { MAY_FAIL, SPARK_ONLY } from "../shorthand.js";

export function deferred(body: Expression): Expression {
  return { kind: "lambda", parameters: [], body, type: nullable(body.type, false), span: body.span };
}

/** What a lambda gives. Its own type says only that the function is not NULL. */
export const resultOf = (lambda: Expression): SqlType => (lambda as ExpressionOf<"lambda">).body.type;

export const nullIfFailing = scalar({
  name: "NULL IF FAILING",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  hidden: true,
  summary:
    "An operation on `left` and `right`, or NULL if it fails. They are evaluated first, so bad input still fails.",
  examples: [],
  parameters: { left: ANY, right: ANY, operation: ANY },
  handlesNull: true,
  returns: ({ operation }) => nullable(resultOf(operation)),
  emit: ({ operation }) => ts`${runtime.nullIfFailing}(${operation})`,
});

export const remembered = scalar({
  name: "REMEMBERED",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  hidden: true,
  summary: "A value that is computed where it is first read, and then kept in `memory`.",
  examples: [],
  parameters: { memory: ANY, value: ANY },
  returns: ({ value }) => resultOf(value),
  emit: ({ memory, value }) => ts`${runtime.remembered}(${memory}, ${value})`,
});
