import { join, member, objectLiteral, ts, type Fragment } from "../../code/fragment.js";
import { NEVER } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { hold } from "../../code/value.js";
import { comparator, compareWithNulls } from "../../functions/ordering.js";
import type { Expression } from "../../ir/expression.js";
import type { PlanOf } from "../../ir/plan.js";
import { rowCountCode } from "../query-parameters.js";
import type { Consumer, Flow } from "./flow.js";
import { kept } from "./group-index.js";
import { holding, keepRecords } from "./kept-state.js";
import { createLayout, replay } from "./stored-rows.js";

export function produceSorted(flow: Flow, plan: PlanOf<"sort">, consumer: Consumer): void {
  const { input, keys, carried, keep } = plan;
  const { compiler, state, finish } = flow;
  const layout = createLayout();
  const stored = new Map<number, { field: string; expression: Expression }>();
  function fieldFor(expression: Expression, hint: string): string {
    const id = compiler.identify(expression);
    if (!stored.has(id)) stored.set(id, { field: layout.add(hint, typeSyntax(expression.type)), expression });
    return stored.get(id)!.field;
  }
  const columns = carried.map(({ column, expression }) => ({
    column,
    field: fieldFor(expression, column.name),
  }));
  const keyFields = keys.map(({ expression }) => fieldFor(expression, "sortKey"));

  /** The order of two rows, given each one's value for a field. */
  function compare(a: (field: string) => Fragment, b: (field: string) => Fragment): Fragment {
    const steps = keys.map(({ expression, descending, nullsFirst }, i) => {
      const [first, second] = descending ? [b, a] : [a, b];
      return compareWithNulls(
        expression.type,
        first(keyFields[i]!),
        second(keyFields[i]!),
        nullsFirst === descending ? 1 : -1,
        state.name,
      );
    });
    return join(steps, ts` || `);
  }
  const fieldsOf = (row: Fragment) => (field: string) => member(row, field);

  const rows = state.constant("sortedRows", ts`[]`, { type: ts`${layout.type()}[]` });
  const rowType = ts`(typeof ${rows})[number]`;
  const order = state.constant(
    "order",
    comparator(state.name, (a, b) => compare(fieldsOf(a), fieldsOf(b))),
    { type: ts`(a: ${rowType}, b: ${rowType}) => number` },
  );
  const worst = keep === undefined ? undefined : state.variable("worstKept", ts`${rowType} | undefined`);

  flow.produce(input, {
    isFull: NEVER,
    consume(scope) {
      const values = new Map(
        [...stored.values()].map(({ field, expression }) => [
          field,
          compiler.value(scope, expression, field),
        ]),
      );
      if (worst) {
        for (const field of keyFields) values.set(field, hold(scope, values.get(field)!, field));
        scope.add(
          ts`if (${worst} && (${compare((field) => values.get(field)!.code, fieldsOf(worst))}) >= 0) ${scope.skip}`,
        );
      }
      scope.add(
        ts`${rows}.push(${objectLiteral([...values].map(([field, value]) => [field, kept(scope, value)]))});`,
      );
      if (worst)
        scope.add(
          ts`${worst} = keepFirst(${rows}, ${rowCountCode(compiler, state, keep!)}, ${order}) ?? ${worst};`,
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
