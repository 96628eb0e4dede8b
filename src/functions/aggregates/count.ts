import { ts } from "../../code/fragment.js";
import { BIGINT } from "../../ir/types.js";
import type { AggregateFunction } from "../definition.js";
import { numericField } from "./define.js";

export const count: AggregateFunction = {
  kind: "aggregate",
  name: "COUNT",
  signature: "* | value, ...",
  summary: "The number of rows, or of those in which no argument is NULL.",
  examples: [["SELECT COUNT(DISTINCT x) FROM (VALUES (1), (1), (CAST(NULL AS INT))) AS t(x)", "[1]"]],
  resolve: (args) => ({ args, type: BIGINT }),
  accumulator: () => ({
    fields: { count: numericField() },
    add: (state) => ts`${state.count!}++;`,
    retract: (state) => ts`${state.count!}--;`,
    merge: (state, other) => ts`${state.count!} += ${other.count!};`,
    isNeverNull: true,
    result: (state) => state.count!,
  }),
};
