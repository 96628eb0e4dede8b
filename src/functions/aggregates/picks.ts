// Aggregates that give the value of one of their rows.
import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { ifThen, lines } from "../../code/statement.js";
import { kept } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf } from "../../ir/expression.js";
import { BOOLEAN, nullable } from "../../ir/types.js";
import type { Accumulator, AggregateContext, AggregateFunction, Documented, State } from "../definition.js";
import { compareCode, requireOrder } from "../ordering.js";
import { ANY, optional } from "../parameters.js";
import { isFlink, SPARK_ONLY } from "../shorthand.js";
import { wholeConstant } from "../windows/ranking.js";
import { aggregate, ifPresent, listing, over, stateField } from "./define.js";

function endValue(isFirst: boolean, { type, scope, constants: [skipsNulls] }: AggregateContext): Accumulator {
  const fields = { value: stateField(type, ts`null`, scope) };
  const result = ({ value }: State): Fragment => value!;
  if (skipsNulls) {
    return {
      fields,
      add: ({ value }, [given]) =>
        ifPresent(given!, ts`${value!} ${isFirst ? ts`??=` : ts`=`} ${kept(given!)};`),
      merge: ({ value }, other) =>
        isFirst ? ts`${value!} ??= ${other.value!};` : ts`${value!} = ${other.value!} ?? ${value!};`,
      result,
    };
  }
  const take = ({ value, isSet }: State, given: Fragment): Fragment =>
    isFirst
      ? lines([ifThen(ts`!${isSet!}`, ts`${value!} = ${given};`), ts`${isSet!} = true;`])
      : ts`${value!} = ${given};\n${isSet!} = true;`;
  return {
    fields: { ...fields, isSet: { type: ts`boolean`, initial: ts`false` } },
    add: (state, [given]) => take(state, kept(given!)),
    merge: (state, other) => ifThen(ts`${other.isSet!}`, take(state, other.value!)),
    result,
  };
}

function end(name: string, aliases: readonly string[], isFirst: boolean): AggregateFunction {
  return aggregate({
    name,
    aliases,
    summary: `The ${isFirst ? "first" : "last"} value. Flink skips NULLs, and Spark does with \`IGNORE NULLS\` or \`skipsNulls\`.`,
    examples: over(`${name}(x)`, ["2", "1"], isFirst ? "2" : "1"),
    parameters: { value: ANY, skipsNulls: optional(BOOLEAN) },
    takes: ["nulls"],
    keepsNulls: true,
    resolve({ value, skipsNulls }, { nulls, dialect }) {
      const given =
        skipsNulls &&
        (constantOf(skipsNulls) ?? reject("unsupported", "this must be TRUE or FALSE", skipsNulls.span));
      return {
        args: [value],
        constants: [nulls ? nulls === "IGNORE" : (given ?? isFlink(dialect))],
        type: nullable(value.type),
      };
    },
    accumulator: (context) => endValue(isFirst, context),
  });
}

export const firstValue = end("FIRST_VALUE", ["FIRST", "ANY_VALUE"], true);
export const lastValue = end("LAST_VALUE", ["LAST"], false);

export const nthValue = aggregate({
  name: "NTH_VALUE",
  ...SPARK_ONLY,
  summary: "The value of row `n` of the frame, from 1. With `IGNORE NULLS` a NULL doesn't count.",
  examples: [["SELECT nth_value(x, 2) OVER (ORDER BY x) FROM VALUES (5), (6), (7) AS t(x)", "[null,6,6]"]],
  parameters: { value: ANY, n: ANY },
  takes: ["nulls"],
  keepsNulls: true,
  resolve: ({ value, n }, { nulls }) => ({
    args: [value],
    constants: [wholeConstant(n, "the place of NTH_VALUE", 1), nulls === "IGNORE"],
    type: nullable(value.type),
  }),
  accumulator: ({ type, scope, constants: [n, skipsNulls] }) => ({
    ...listing(
      type,
      scope,
      (list, [value]) => {
        const push = ifThen(ts`${list}.length < ${n!}`, ts`${list}.push(${kept(value!)});`);
        return skipsNulls ? ifPresent(value!, push) : push;
      },
      (list) => ts`${list}[${(n as number) - 1}] ?? null`,
    ),
    merge: ({ list }, other) =>
      ts`${runtime.appendAll}(${list!}, ${other.list!}.slice(0, ${n!} - ${list!}.length));`,
  }),
});

function extremeBy(
  documented: Pick<Documented, "name" | "examples">,
  word: string,
  beats: Fragment,
): AggregateFunction {
  return aggregate({
    ...documented,
    ...SPARK_ONLY,
    summary: `The value of the row with the ${word} key, and of the last such row if several tie.`,
    parameters: { value: ANY, key: ANY },
    keepsNulls: true,
    resolve: ({ value, key }) => ({
      args: [value, requireOrder(key, documented.name)],
      type: nullable(value.type),
    }),
    accumulator({ type, argumentTypes: [, keyType], scope }) {
      const keepBetter = (
        { value, key }: State,
        newValue: Fragment,
        newKey: Fragment,
        keptKey = newKey,
      ): Fragment =>
        ifThen(
          ts`${key!} === null || ${compareCode(keyType!, newKey, key!, scope.name)} ${beats} 0`,
          ts`${value!} = ${newValue};\n${key!} = ${keptKey};`,
        );
      return {
        fields: {
          value: stateField(type, ts`null`, scope),
          key: stateField(nullable(keyType!), ts`null`, scope),
        },
        add: (state, [value, key]) => ifPresent(key!, keepBetter(state, kept(value!), key!.code, kept(key!))),
        merge: (state, other) =>
          ifThen(ts`${other.key!} !== null`, keepBetter(state, other.value!, other.key!)),
        result: ({ value }) => value!,
      };
    },
  });
}

export const maxBy = extremeBy(
  { name: "MAX_BY", examples: over("max_by(x, y)", ["'a', 2", "'b', 1"], '"a"') },
  "greatest",
  ts`>=`,
);
export const minBy = extremeBy(
  { name: "MIN_BY", examples: over("min_by(x, y)", ["'a', 2", "'b', 1"], '"b"') },
  "least",
  ts`<=`,
);
