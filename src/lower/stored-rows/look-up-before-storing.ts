// Before:  STR_TO_MAP(u.tags)['plan'] above a join that stores `u`, an OVER or a sort
// After:   the key is found once, and its value is stored in place of the text or the map
//
// This settles the layout of snapshots, so it runs under --no-optimize too.
import { mapContainsKey, mapValue } from "../../functions/collections/access.js";
import { keyValue, multiKeyValueColumn } from "../../functions/key-value/key-value.js";
import { columnMaker, substitute } from "../../ir/columns.js";
import {
  constantText,
  isCall,
  isFallible,
  reference,
  type Column,
  type Expression,
} from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import { nodesOf, rewriteExpressions, rewritePlan, type Definition, type Plan } from "../../ir/plan.js";
import type { Rule } from "../../optimize/rule.js";

/** The column that a call reads, if it can't fail, is NULL for NULL, and has constants for its other arguments. */
function subjectOf(node: Expression, ...names: string[]): Column | undefined {
  if (!isCall(node, ...names) || isFallible(node)) return undefined;
  const [subject, ...others] = node.args;
  if (!others.every(({ kind }) => kind === "literal")) return undefined;
  return subject!.kind === "column" ? subject!.column : subjectOf(subject!, "STR_TO_MAP");
}

function mapCarried(node: Plan, map: (carried: readonly Definition[]) => readonly Definition[]): Plan {
  if (node.kind === "sort" || node.kind === "over") return { ...node, carried: map(node.carried) };
  if (node.kind !== "join") return node;
  const { left, right } = node;
  return {
    ...node,
    left: { ...left, carried: map(left.carried) },
    right: { ...right, carried: map(right.carried) },
  };
}

export const lookUpBeforeStoring: Rule = {
  name: "look-up-before-storing",
  apply(query, { note }) {
    const carried = new Map<number, Expression>();
    for (const node of nodesOf(query.plan))
      mapCarried(
        node,
        (all) => (all.forEach(({ column, expression }) => carried.set(column.id, expression)), all),
      );
    if (carried.size === 0) return query;
    const [newColumn, identify] = [columnMaker(query), createIdentify()];
    /** The new definitions, each with the column beside which it is stored. */
    const moved = new Map<number, Definition & { readonly beside: number }>();

    function move(node: Expression): Expression {
      const subject = subjectOf(
        node,
        mapValue.name,
        mapContainsKey.name,
        keyValue.name,
        multiKeyValueColumn.name,
      );
      if (!subject || !carried.has(subject.id) || node.kind !== "call") return node;
      const id = identify(node);
      if (!moved.has(id)) {
        note("the value is stored, not the text or the map that holds it", node.span);
        const column = newColumn(constantText(node.args.at(-1)) ?? "value", node.type);
        moved.set(id, {
          column,
          expression: move(substitute(node, () => carried.get(subject.id))),
          beside: subject.id,
        });
      }
      return reference(moved.get(id)!.column, node.span);
    }

    const { plan, result } = rewriteExpressions(query, move);
    const extended = (all: readonly Definition[]): Definition[] =>
      all.flatMap((each) => [each, ...[...moved.values()].filter(({ beside }) => beside === each.column.id)]);
    return { plan: rewritePlan(plan, (node) => mapCarried(node, extended)), result };
  },
};
