import { join, member, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { hold, type Value } from "../../code/value.js";
import { comparator, compareInOrder } from "../../functions/ordering.js";
import { snapshotCodec } from "../../functions/snapshot-codec.js";
import { nameOr, type Expression } from "../../ir/expression.js";
import type { Definition, SortKey } from "../../ir/plan.js";
import type { Flow } from "../operators/flow.js";
import { createLayout, type RecordLayout, type StoredColumn } from "./stored-rows.js";

/** The values that an operator stores for each row. Equal expressions share a field. */
export interface StoredValues {
  readonly layout: RecordLayout;

  fieldFor(expression: Expression, hint: string): string;
  carry(definitions: readonly Definition[]): StoredColumn[];
  /** The value of each field, for the current row. */
  evaluate(scope: Scope): Map<string, Value>;
}

export function storeValues({ compiler, state }: Flow): StoredValues {
  const layout = createLayout();
  const fields = new Map<number, string>();
  const expressions: Expression[] = [];
  function fieldFor(expression: Expression, hint: string): string {
    const id = compiler.identify(expression);
    if (!fields.has(id)) {
      fields.set(id, layout.add(hint, typeSyntax(expression.type), snapshotCodec(expression.type, state)));
      expressions.push(expression);
    }
    return fields.get(id)!;
  }
  return {
    layout,
    fieldFor,
    carry: (definitions) =>
      definitions.map(({ column, expression }) => ({ column, field: fieldFor(expression, column.name) })),
    evaluate: (scope) =>
      new Map([...fields.values()].map((field, i) => [field, compiler.value(scope, expressions[i]!, field)])),
  };
}

interface RowOrder {
  /** The field of each key. */
  readonly fields: readonly string[];
  /** Declares the function that orders two stored rows. */
  declare(rowType: Fragment): Name;
  /** Orders the current row against a stored one, without building it. */
  against(scope: Scope, values: Map<string, Value>, row: Fragment): Fragment;
}

export function storeOrder({ state }: Flow, stored: StoredValues, keys: readonly SortKey[]): RowOrder {
  const fields = keys.map(({ expression }) => stored.fieldFor(expression, nameOr(expression, "sortKey")));
  const compare = (a: (field: string) => Fragment, b: Fragment): Fragment =>
    join(
      keys.map((key, i) =>
        compareInOrder(key.expression.type, a(fields[i]!), member(b, fields[i]!), key, state.name),
      ),
      ts` || `,
    );
  return {
    fields,
    declare: (rowType) =>
      state.constant(
        "order",
        keys.length === 0
          ? ts`() => 0`
          : comparator(state.name, (a, b) => compare((field) => member(a, field), b)),
        {
          type: ts`(a: ${rowType}, b: ${rowType}) => number`,
        },
      ),
    against(scope, values, row) {
      for (const field of fields) values.set(field, hold(scope, values.get(field)!, field));
      return ts`(${compare((field) => values.get(field)!.code, row)})`;
    },
  };
}
