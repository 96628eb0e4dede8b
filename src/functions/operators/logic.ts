import { runtime, ts } from "../../code/fragment.js";
import { NEVER, not as negate, truthOf } from "../../code/test.js";
import { isFalse, isTrue, testValue } from "../../code/value.js";
import { connective } from "../../ir/expression.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";
import type { ScalarFunction } from "../definition.js";
import { ANY, repeated } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { equals, greaterOrEqual, lessOrEqual, notDistinct } from "./comparison.js";

export const and = macro({
  name: "AND",
  hidden: true,
  summary: "FALSE if any operand is, else NULL if any is, else TRUE. Stops at the first FALSE.",
  examples: [["CAST(NULL AS BOOLEAN) AND FALSE", "false"]],
  parameters: { operand: repeated(BOOLEAN) },
  expand: ({ operand }, { span }) => connective("and", operand, span),
});

export const or = macro({
  name: "OR",
  hidden: true,
  summary: "TRUE if any operand is, else NULL if any is, else FALSE. Stops at the first TRUE.",
  examples: [["CAST(NULL AS BOOLEAN) OR FALSE", "null"]],
  parameters: { operand: repeated(BOOLEAN) },
  expand: ({ operand }, { span }) => connective("or", operand, span),
});

export const not = scalar({
  name: "NOT",
  hidden: true,
  summary: "Negates a condition. NULL stays NULL.",
  examples: [["NOT 1 = 2", "true"]],
  parameters: { operand: BOOLEAN },
  returns: BOOLEAN,
  emit: ({ operand }, { type }) =>
    testValue(negate(operand.test ?? truthOf(operand.code)), type, operand.present),
});

const PREDICATE = { hidden: true, returns: BOOLEAN, handlesNull: true, acceptsSpans: true };

export const isNull = scalar({
  ...PREDICATE,
  name: "IS NULL",
  summary: "Whether a value is NULL.",
  examples: [["'' IS NULL", "false"]],
  parameters: { operand: ANY },
  emit: ({ operand }) => negate(operand.present),
});

export const isTruePredicate = scalar({
  ...PREDICATE,
  name: "IS TRUE",
  summary: "Whether a condition is TRUE. Never NULL.",
  examples: [["CAST(NULL AS BOOLEAN) IS TRUE", "false"]],
  parameters: { operand: BOOLEAN },
  emit: ({ operand }) => isTrue(operand),
});

export const isFalsePredicate = scalar({
  ...PREDICATE,
  name: "IS FALSE",
  summary: "Whether a condition is FALSE. Never NULL.",
  examples: [["(1 = 2) IS FALSE", "true"]],
  parameters: { operand: BOOLEAN },
  emit: ({ operand }) => isFalse(operand),
});

export const requirePresent = scalar({
  name: "REQUIRE PRESENT",
  hidden: true,
  summary: "Fails on a NULL that is bound for a NOT NULL column.",
  examples: [],
  parameters: { value: ANY, column: STRING },
  returns: ({ value }) => nullable(value.type, false),
  canFail: () => true,
  handlesNull: true,
  emit({ value, column }, { where }) {
    const fail = ts`${runtime.failRow}(${`the column \`${column.constant}\` is NOT NULL, but this is NULL`}, ${where})`;
    return value.present === NEVER ? fail : ts`(${value} ?? ${fail})`;
  },
});

function negation(name: string, positive: ScalarFunction, example: string): ScalarFunction {
  return macro({
    name,
    hidden: true,
    summary: `The opposite of \`${positive.name}\`.`,
    examples: [[example, "true"]],
    parameters: { operand: repeated(ANY) },
    expand: ({ operand }, site) => not.resolve([positive.resolve(operand, site)], site),
  });
}

export const notEquals = negation("<>", equals, "'a' <> 'a '");
export const distinct = negation("IS DISTINCT FROM", notDistinct, "1 IS DISTINCT FROM CAST(NULL AS INT)");
export const isNotNull = negation("IS NOT NULL", isNull, "0 IS NOT NULL");
export const isNotTrue = negation("IS NOT TRUE", isTruePredicate, "CAST(NULL AS BOOLEAN) IS NOT TRUE");
export const isNotFalse = negation("IS NOT FALSE", isFalsePredicate, "CAST(NULL AS BOOLEAN) IS NOT FALSE");

export const between = macro({
  name: "BETWEEN",
  hidden: true,
  summary: "Whether a value lies between two others, or is one of them.",
  examples: [["2 BETWEEN 1 AND 2", "true"]],
  parameters: { operand: ANY, low: ANY, high: ANY },
  expand: ({ operand, low, high }, site) =>
    connective(
      "and",
      [greaterOrEqual.resolve([operand, low], site), lessOrEqual.resolve([operand, high], site)],
      site.span,
    ),
});
