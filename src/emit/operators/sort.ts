import { runtime, ts } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { binding, BREAK, ifThen } from "../../code/statement.js";
import { NEVER } from "../../code/test.js";
import { invoke } from "../../functions/shorthand.js";
import type { Physical } from "../../lower/physical-plan.js";
import { rowCountCode } from "../query-parameters.js";
import { holding } from "../state/kept-state.js";
import { named, namedAfter } from "../state/keys.js";
import { packRows, storeRow } from "../state/packed-rows.js";
import { orSpilled, spilledState } from "../state/spilling.js";
import type { Flow, Replay } from "./flow.js";

export function fillSorted(flow: Flow, plan: Physical<"Sort" | "TopN">): Replay {
  const { compiler, state } = flow;
  const stored = [
    ...named(plan.carried),
    ...plan.keys.map(({ expression }) => namedAfter(expression, "sortKey")),
  ];
  const rows = packRows(flow, {
    hint: "sortedRows",
    keys: [],
    order: plan.keys,
    stored,
    carried: plan.carried,
    spilled: spilledState(flow),
  });
  const { lists, spilled } = rows;
  const top =
    plan.operator === "TopN"
      ? state.constant(
          "top",
          ts`${runtime.createTopRows}(${lists}, ${rowCountCode(compiler, state, plan.keep)}, "ROW_NUMBER")`,
        )
      : undefined;
  spilled?.open("sort", lists, top);

  flow.produce(plan.input, { isFull: NEVER, consume: (scope) => storeRow(scope, rows, [], top) });
  flow.share(plan, () => invoke(runtime.partialRows, lists, top));
  const what = holding(
    "sorted rows",
    stored.map(({ expression }) => expression),
  );
  rows.keep(plan, what, top && ((saved) => ts`${runtime.keptTopRows}(${top}, ${saved})`));

  return (finish, { consume, isFull }) => {
    const row = finish.name("sorted");
    const write = (scope: Scope): void => {
      scope.add(ifThen(isFull, BREAK));
      rows.bind(scope, row, plan.carried);
      consume(scope);
    };
    const sorted = ts`${runtime.sortedRowsOf}(${top ? ts`${runtime.cutLists}(${top})` : lists})`;
    finish.loop(ts`for (const ${binding(row)} of ${orSpilled(spilled, sorted)})`, write, "row");
  };
}
