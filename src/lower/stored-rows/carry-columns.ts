// Before:  a join or an OVER that passes on the columns of its input
// After:   it has a new column for each one that it stores. Pruning then drops those that are never read
import { columnMaker, columnsOf, substitute } from "../../ir/columns.js";
import { reference, type Expression } from "../../ir/expression.js";
import { isStored } from "../../ir/joins.js";
import {
  mapExpressions,
  nodesOf,
  rewritePlan,
  type Definition,
  type JoinSide,
  type Plan,
} from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import type { Rule } from "../../optimize/rule.js";

export const carryColumns: Rule = {
  name: "carry-columns",
  apply(query) {
    const newColumn = columnMaker(query);
    const successors = new Map<number, Expression>();
    const latest = (root: Expression): Expression =>
      substitute(root, ({ id }) => successors.get(id) && latest(successors.get(id)!));

    function carry(input: Plan, span: Span): Definition[] {
      return columnsOf(input)
        .filter(({ id }) => !successors.has(id))
        .map((old) => {
          const column = newColumn(old.name, old.type);
          successors.set(old.id, reference(column, span));
          return { column, expression: reference(old, span) };
        });
    }

    function rewrite(before: Plan): Plan {
      const node = mapExpressions(before, latest);
      if (node.kind === "over") return { ...node, carried: carry(node.input, node.span) };
      if (node.kind !== "join") return node;
      const [left, right] = (["left", "right"] as const).map((name): JoinSide => {
        const side = node[name];
        return isStored(node, name)
          ? { ...side, carried: [...side.carried, ...carry(side.input, node.span)] }
          : side;
      });
      // What is tested on a pair reads the stored rows, but keys and what is carried read the inputs.
      const join = mapExpressions(node, latest) as typeof node;
      return { ...join, left: left!, right: right!, ...(node.stream && { stream: node.stream }) };
    }

    if (!nodesOf(query.plan).some(({ kind }) => kind === "join" || kind === "over")) return query;
    const plan = rewritePlan(query.plan, rewrite);
    return {
      plan,
      result: query.result.map(({ name, expression }) => ({ name, expression: latest(expression) })),
    };
  },
};
