// A join whose keys only follow from its condition must behave as the nested loop that it replaces.
import { join as joined, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { returning } from "../../code/statement.js";
import { truthOf } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull } from "../../code/value.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindHeld } from "../expression/compiler.js";
import type { Flow } from "../operators/flow.js";
import type { NamedExpression } from "../state/keys.js";
import type { PackedRows } from "../state/packed-rows.js";

/** With no stored row there is no pair to test, so the probe row's key is not read and can't fail. */
export function unlessEmpty(
  scope: Scope,
  join: Physical<"HashJoin">,
  rows: PackedRows,
  findFirst: (scope: Scope) => Name,
): Name {
  const size = ts`${rows.keys}.size`;
  const hasRows = truthOf(rows.spilled ? ts`(${size} || ${rows.spilled.name}?.isOnDisk)` : size);
  if (join.type === "inner") {
    scope.require(hasRows);
    return findFirst(scope);
  }
  const first = scope.variable("first", undefined, ts`-1`);
  scope.when(hasRows, (body) => body.assign(first, findFirst(body)));
  return first;
}

/** The `KeptState` of the stored rows, which computes their keys as it loads them. `stored` are the fields of a tuple. */
export function keptWithoutKeys(
  { compiler, state }: Flow,
  join: Physical<"HashJoin">,
  rows: PackedRows,
  stored: readonly NamedExpression[],
): (saved: Fragment) => Fragment {
  const tuple = state.name("tuple");
  const write = (body: Scope): void => {
    for (const { column, expression } of join[join.buildSide].carried) {
      const at = stored.findIndex(
        (each) => compiler.identify(each.expression) === compiler.identify(expression),
      );
      const value = body.constant(column.name, ts`${tuple}[${at}] as ${typeSyntax(column.type)}`);
      bindHeld(compiler, column, body, value);
    }
    const keys = join.impliedKeys!.map((key) => orNull(compiler.value(body, key), body));
    body.add(returning(ts`[${joined(keys)}]`));
  };
  const keyOf = state.function("keyOfSaved", [[tuple, ts`unknown[]`]], write, ts`unknown[]`);
  return (saved) => ts`${runtime.keptWithoutKeys}(${rows.lists}, ${saved}, ${keyOf})`;
}
