import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { ifThen } from "../../code/statement.js";
import { nullable } from "../../ir/types.js";
import type { AggregateFunction } from "../definition.js";
import { compareCode, hasNativeOrder, requireOrder } from "../ordering.js";
import { ANY, bindArguments } from "../parameters.js";
import { stateField } from "./define.js";

function extreme(name: string, word: string, beats: Fragment, example: string): AggregateFunction {
  return {
    kind: "aggregate",
    name,
    signature: "value",
    summary: `The ${word} value, or NULL for no rows.`,
    examples: [[`SELECT ${name}(x) FROM (VALUES ('b'), ('a'), ('c')) AS t(x)`, `["${example}"]`]],
    resolve(args, site, mayBeEmpty) {
      const value = requireOrder(bindArguments(name, { value: ANY }, args, site)[0]!, name);
      return { args: [value], type: nullable(value.type, value.type.nullable || mayBeEmpty) };
    },
    accumulator({ type, scope }) {
      const keepBetter = (best: Fragment, value: Fragment): Fragment => {
        const isBetter = hasNativeOrder(type)
          ? ts`${value} ${beats} ${best}`
          : ts`${compareCode(type, value, best, scope.name)} ${beats} 0`;
        return ifThen(
          ts`${best} === null || ${isBetter}`,
          ts`${best} = ${type.kind === "string" ? ts`${runtime.detached}(${value})` : value};`,
        );
      };
      return {
        fields: { best: stateField(nullable(type), ts`null`, scope) },
        add: ({ best }, [value]) => keepBetter(best!, value!.code),
        merge: ({ best }, other) => ifThen(ts`${other.best!} !== null`, keepBetter(best!, other.best!)),
        dependsOn: ({ best }, [value]) => ts`${runtime.sameContent}(${best!}, ${value!})`,
        ignoresRepeats: true,
        result: ({ best }) => best!,
      };
    },
  };
}

export const min = extreme("MIN", "least", ts`<`, "a");
export const max = extreme("MAX", "greatest", ts`>`, "c");
