import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { ifThen } from "../../code/statement.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { literal } from "../../ir/expression.js";
import { BIGINT, BOOLEAN, INT, nullable, type SqlType } from "../../ir/types.js";
import { caseOf } from "../control/conditional.js";
import type { Accumulator, AggregateFunction } from "../definition.js";
import { INTEGER } from "../parameters.js";
import { SPARK_ONLY } from "../shorthand.js";
import { count } from "./count.js";
import { aggregate, over } from "./define.js";

/** State that is all values so far, put together by one operation. */
function reducing(type: SqlType, combine: (a: Fragment, b: Fragment) => Fragment): Accumulator {
  const take = (total: Fragment, value: Fragment): Fragment =>
    ts`${total} = ${total} === null ? ${value} : ${combine(total, value)};`;
  return {
    fields: { total: { type: typeSyntax(type), initial: ts`null` } },
    add: ({ total }, [value]) => take(total!, value!.code),
    merge: ({ total }, other) => ifThen(ts`${other.total!} !== null`, take(total!, other.total!)),
    result: ({ total }) => total!,
  };
}

function logical(
  name: string,
  aliases: readonly string[],
  word: string,
  symbol: Fragment,
  example: string,
): AggregateFunction {
  return aggregate({
    name,
    aliases,
    ...SPARK_ONLY,
    summary: `Whether ${word} value is TRUE, or NULL for no values.`,
    examples: over(`${name.toLowerCase()}(x)`, ["TRUE", "FALSE"], example),
    parameters: { condition: BOOLEAN },
    resolve: () => ({ type: nullable(BOOLEAN) }),
    accumulator: ({ type }) => ({
      ...reducing(type, (a, b) => ts`${a} ${symbol} ${b}`),
      ignoresRepeats: true,
    }),
  });
}

export const boolAnd = logical("BOOL_AND", ["EVERY"], "every", ts`&&`, "false");
export const boolOr = logical("BOOL_OR", ["ANY", "SOME"], "any", ts`||`, "true");

function bitwise(operation: string, symbol: Fragment, example: string): AggregateFunction {
  return aggregate({
    name: `BIT_${operation}`,
    ...SPARK_ONLY,
    summary: `The ${operation} of integers, bit by bit.`,
    examples: over(`bit_${operation.toLowerCase()}(x)`, ["6", "3"], example),
    parameters: { value: INTEGER },
    resolve: ({ value }) => ({ type: nullable(value.type) }),
    accumulator: ({ type }) =>
      reducing(type, (a, b) =>
        type.kind === "bigint"
          ? ts`${runtime.toLong}(BigInt(${a}) ${symbol} BigInt(${b}))`
          : ts`${a} ${symbol} ${b}`,
      ),
  });
}

export const bitAggregates = [
  bitwise("AND", ts`&`, "2"),
  bitwise("OR", ts`|`, "7"),
  bitwise("XOR", ts`^`, "5"),
];

export const countIf = aggregate({
  name: "COUNT_IF",
  ...SPARK_ONLY,
  summary: "The number of rows in which the condition is TRUE.",
  examples: over("count_if(x > 1)", ["1", "2", "3"], "2"),
  parameters: { condition: BOOLEAN },
  resolve: ({ condition }, site) => ({
    args: [caseOf([{ when: condition, then: literal(1, INT, site.span) }], undefined, "COUNT_IF", site)],
    type: BIGINT,
  }),
  accumulator: count.accumulator,
});
