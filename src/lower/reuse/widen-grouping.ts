import { columnsOf, computed, substitute } from "../../ir/columns.js";
import { reference, type Column, type Expression } from "../../ir/expression.js";
import { inputsOf, mapInputs, type Plan, type PlanOf } from "../../ir/plan.js";
import type { SqlType } from "../../ir/types.js";

/**
 * Gives a grouping the calls of `user`, which has the same rows, and gives its input all that those read. `columns`
 * stand for those of `user`. Undefined if an operator in the input would have to store more, since what it stores is
 * the layout of its part in a snapshot.
 */
export function widenGrouping(
  source: PlanOf<"aggregate">,
  user: Plan,
  numberOf: (column: Column) => number,
  makeColumn: (name: string, type: SqlType) => Column,
): { node: PlanOf<"aggregate">; columns: Column[] } | undefined {
  const counterparts = new Map<number, Column>();
  let isPossible = true;
  const translated = (root: Expression): Expression =>
    substitute(root, ({ id }) => counterparts.get(id) && reference(counterparts.get(id)!, root.span));

  /** Finds counterparts in `node` for the columns that `other` defines, and makes and gives those that it lacks. */
  function match(node: Plan, other: Plan): Map<Column, Column> {
    const made = new Map<Column, Column>();
    const present = columnsOf(node);
    for (const column of columnsOf(other).filter(({ id }) => !counterparts.has(id))) {
      const found = present.find((each) => numberOf(each) === numberOf(column));
      if (!found) made.set(column, makeColumn(column.name, column.type));
      counterparts.set(column.id, found ?? made.get(column)!);
    }
    return made;
  }

  // Nodes with the same rows have the same operators below them, but for those that only compute.
  function widened(own: Plan, other: Plan): Plan {
    if (other.kind === "compute") {
      const input = widened(own, other.input);
      const made = match(input, other);
      const definitions = other.definitions.flatMap(({ column, expression }) =>
        made.has(column) ? { column: made.get(column)!, expression: translated(expression) } : [],
      );
      return computed(input, definitions);
    }
    if (own.kind === "compute") return { ...own, input: widened(own.input, other) };

    const others = inputsOf(other);
    const node = mapInputs(own, (input) => widened(input, others.shift()!));
    const made = match(node, other);
    if (node.kind === "table-scan") return { ...node, columns: [...node.columns, ...made.values()] };
    if (node.kind === "union" && other.kind === "union") {
      const branches = node.branches.map((branch, i) => {
        const added = other.branches[i]!.values.filter((_, at) => made.has(other.columns[at]!));
        return { ...branch, values: [...branch.values, ...added.map(translated)] };
      });
      return { ...node, columns: [...node.columns, ...made.values()], branches };
    }
    if (own === source && node.kind === "aggregate" && other.kind === "aggregate") {
      const added = other.calls.flatMap(({ column, args, filter, ...call }) =>
        made.has(column)
          ? {
              ...call,
              column: made.get(column)!,
              args: args.map(translated),
              filter: filter && translated(filter),
            }
          : [],
      );
      return { ...node, calls: [...node.calls, ...added] };
    }
    isPossible &&= made.size === 0;
    return node;
  }

  const node = widened(source, user) as PlanOf<"aggregate">;
  return isPossible ? { node, columns: columnsOf(user).map(({ id }) => counterparts.get(id)!) } : undefined;
}
