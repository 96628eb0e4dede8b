import { ts } from "../../code/fragment.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { arrayOf, isInteger, nullable } from "../../ir/types.js";
import { unify } from "../coercion.js";
import { optional, type TypeClass } from "../parameters.js";
import { scalar } from "../scalar.js";
import { MAY_FAIL, SPARK_ONLY } from "../shorthand.js";

const INTEGER: TypeClass = { label: "an integer", accepts: isInteger };

export const sequence = scalar({
  name: "SEQUENCE",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "The integers from `start` to `stop`, both included, upwards or downwards.",
  examples: [["sequence(1, 5, 2)", "[1,3,5]"]],
  parameters: { start: INTEGER, stop: INTEGER, step: optional(INTEGER) },
  coerce: ({ start, stop, step }, site) =>
    unify([start, stop, ...(step ? [step] : [])], "SEQUENCE", site).args,
  returns: ({ start }) => arrayOf(nullable(start.type, false)),
  emit: ({ start, stop, step }, { type, where }) =>
    ts`(integerSequence(${start}, ${stop}, ${step ?? null}, ${where}) as ${typeSyntax(nullable(type, false))})`,
});
