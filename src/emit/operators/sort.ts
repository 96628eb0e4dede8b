import { join, member, objectLiteral, ts, type Fragment } from "../../code/fragment.js";
import { NEVER } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull } from "../../code/value.js";
import { comparator, compareWithNulls } from "../../functions/ordering.js";
import type { Expression } from "../../ir/expression.js";
import type { PlanOf } from "../../ir/plan.js";
import type { Consumer, Flow } from "./flow.js";
import { createLayout, replay } from "./stored-rows.js";

export function produceSorted(
  flow: Flow,
  { input, keys, carried }: PlanOf<"sort">,
  consumer: Consumer,
): void {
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
  const order = comparator(state.name, (a, b) => {
    const steps = keys.map(({ expression, descending, nullsFirst }): Fragment => {
      const field = fieldFor(expression, "sortKey");
      const [first, second] = descending ? [b, a] : [a, b];
      return compareWithNulls(
        expression.type,
        member(first, field),
        member(second, field),
        nullsFirst === descending ? 1 : -1,
        state.name,
      );
    });
    return join(steps, ts` || `);
  });

  const rows = state.constant("sortedRows", ts`[]`, { type: ts`${layout.type()}[]` });
  flow.produce(input, {
    isFull: NEVER,
    consume(scope) {
      const values = [...stored.values()].map(
        ({ field, expression }) => [field, compiler.value(scope, expression, field)] as const,
      );
      scope.add(
        ts`${rows}.push(${objectLiteral(values.map(([field, value]) => [field, orNull(value, scope)]))});`,
      );
    },
  });
  finish.add(ts`${rows}.sort(${order});`);
  replay(flow, rows, "sorted", columns, consumer);
}
