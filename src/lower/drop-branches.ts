// Before:  SELECT * FROM (SELECT 'web' AS source, id FROM web UNION ALL SELECT 'app', id FROM app) WHERE source = 'app'
// After:   `web` is not read
//
// A branch in which a function can fail is kept, since its rows would fail before the filter sees them.
import { inliner, substitute } from "../ir/columns.js";
import { conjuncts } from "../ir/conditions.js";
import { isCall, type Column, type Expression } from "../ir/expression.js";
import { failureTest } from "../ir/failures.js";
import {
  definitionsIn,
  expressionsOf,
  mapInputs,
  nodesOf,
  streamFormOf,
  type Definition,
  type Plan,
  type PlanOf,
  type UnionBranch,
} from "../ir/plan.js";
import { isFloating, typeName } from "../ir/types.js";
import { waitsForWatermark } from "../ir/watermarks.js";
import { constantFinder, type ConstantFinder } from "../optimize/constants.js";
import type { Rule } from "../optimize/rule.js";

export const dropBranches: Rule = {
  name: "drop-branches",
  apply({ plan, result }, context) {
    const definitions = definitionsIn(plan);
    const canFail = failureTest(definitions);
    const inlined = inliner(definitions);
    const anyCanFail = (node: Plan): boolean => expressionsOf(node).some(canFail);

    /** What every row of a node has passed. */
    function filtersOf(node: Plan): Expression[] {
      if (node.kind === "compute") return filtersOf(node.input);
      return node.kind === "filter"
        ? [...conjuncts(node.condition).map(inlined), ...filtersOf(node.input)]
        : [];
    }

    function isRuledOut({ input, values }: UnionBranch, conditions: readonly Expression[]): boolean {
      const own = filtersOf(input);
      const valueOf = constantFinder(new Map(own.flatMap(pinnedColumn)), context);
      const cause = [...conditions, ...own].find((each) => cannotHold(each, valueOf));
      if (!cause || nodesOf(input).some(followsTime)) return false;
      const isSafe = !values.some(canFail) && !nodesOf(input).some(anyCanFail);
      const what = isSafe ? "is dropped" : "is still read, because a function in it can fail";
      context.note(`a branch of the UNION that this rules out ${what}`, cause.span);
      return isSafe;
    }

    function visitUnion(node: PlanOf<"union">, conditions: readonly Expression[]): Plan {
      const branches = node.branches.map((branch): UnionBranch => {
        const columns = node.columns.map((column, i) => ({ column, expression: branch.values[i]! }));
        const restated = beneath(columns, conditions);
        if (isRuledOut(branch, restated)) return { ...branch, isRuledOut: true };
        return { ...branch, input: visit(branch.input, branch.values.some(canFail) ? [] : restated) };
      });
      return { ...node, branches };
    }

    function beneath(columns: readonly Definition[], conditions: readonly Expression[]): Expression[] {
      const defined = ({ id }: Column): Expression | undefined =>
        columns.find(({ column }) => column.id === id)?.expression;
      return conditions.map((condition) => inlined(substitute(condition, defined)));
    }

    /** A row of `node` that one of the `conditions` rejects has no effect, and nothing fails on it. */
    function visit(node: Plan, conditions: readonly Expression[]): Plan {
      switch (node.kind) {
        case "union":
          return visitUnion(node, conditions);
        case "compute":
          return { ...node, input: visit(node.input, conditions) };
        case "filter": {
          const all = [...conjuncts(node.condition).map(inlined), ...conditions];
          const fallible = all.findIndex(canFail);
          return { ...node, input: visit(node.input, fallible < 0 ? all : all.slice(0, fallible)) };
        }
        case "aggregate": {
          const isPassed = node.keys.length > 0 && !node.stream && !anyCanFail(node);
          return { ...node, input: visit(node.input, isPassed ? beneath(node.keys, conditions) : []) };
        }
        default:
          return mapInputs(node, (input) => visit(input, []));
      }
    }
    return { plan: nodesOf(plan).some(({ kind }) => kind === "union") ? visit(plan, []) : plan, result };
  },
};

function cannotHold(condition: Expression, valueOf: ConstantFinder): boolean {
  if (condition.kind === "and") return condition.args.some((each) => cannotHold(each, valueOf));
  if (condition.kind === "or") return condition.args.every((each) => cannotHold(each, valueOf));
  const value = valueOf(condition);
  return value === false || value === null;
}

/** The column that a condition such as `year = 2024` leaves one value, with that value. */
function pinnedColumn(condition: Expression): [id: number, value: Expression][] {
  const args = isCall(condition, "=") ? condition.args : [];
  const [column, value] = [
    args.find((arg) => arg.kind === "column"),
    args.find((arg) => arg.kind === "literal"),
  ];
  if (!column || !value || isFloating(column.type)) return [];
  return typeName(column.type) === typeName(value.type) ? [[column.column.id, value]] : [];
}

/** Such a node bears on when the rest of the query answers, even if it gives no row. */
function followsTime(node: Plan): boolean {
  return node.kind === "watermark" || waitsForWatermark(node) || streamFormOf(node) !== undefined;
}
