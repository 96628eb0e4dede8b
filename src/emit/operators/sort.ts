import { runtime, ts } from "../../code/fragment.js";
import { ifThen } from "../../code/statement.js";
import { NEVER } from "../../code/test.js";
import type { Physical } from "../../lower/physical-plan.js";
import { rowCountCode } from "../query-parameters.js";
import type { Consumer, Flow } from "./flow.js";
import { holding, keepRecords } from "./kept-state.js";
import { replay } from "./stored-rows.js";
import { recordOf, storeOrder, storeValues } from "./stored-values.js";

export function produceSorted(flow: Flow, plan: Physical<"Sort" | "TopN">, consumer: Consumer): void {
  const { input, keys, carried, keep } = plan;
  const { compiler, state, finish } = flow;
  const stored = storeValues(flow);
  const columns = stored.carry(carried);
  const { fields: keyFields, declare, against } = storeOrder(flow, stored, keys);
  const rows = state.constant("sortedRows", ts`[]`, { type: ts`${stored.layout.type()}[]` });
  const rowType = ts`(typeof ${rows})[number]`;
  const order = declare(rowType);
  const worst = keep === undefined ? undefined : state.variable("worstKept", ts`${rowType} | undefined`);

  flow.produce(input, {
    isFull: NEVER,
    consume(scope) {
      const values = stored.evaluate(scope);
      if (worst) scope.add(ifThen(ts`${worst} && ${against(scope, values, worst)} >= 0`, scope.skip));
      scope.add(ts`${rows}.push(${recordOf(scope, values)});`);
      if (worst)
        scope.add(
          ts`${worst} = ${runtime.keepFirst}(${rows}, ${rowCountCode(compiler, state, keep!)}, ${order}) ?? ${worst};`,
        );
    },
  });
  flow.offerPartial(plan, rows, (body, other) => body.add(ts`${rows}.push(${other});`));
  keepRecords(flow, plan, {
    what: holding(
      "sorted rows",
      [...carried, ...keys].map(({ expression }) => expression),
    ),
    fields: [...columns.map(({ field }) => field), ...keyFields],
    all: rows,
    add: (body, saved) => body.add(ts`${rows}.push(${saved});`),
  });
  finish.add(ts`${rows}.sort(${order});`);
  replay(flow, rows, "sorted", columns, consumer);
}
