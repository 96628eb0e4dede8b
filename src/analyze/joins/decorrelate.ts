// A subquery runs once, not once for each outer row. The conditions in which it reads the outer row move up out of it, and
// become the condition of a join. Where a node reads the outer row in any other way, or a condition can't pass it, its
// input is joined to the domain: the different values of those outer columns. From there on its rows hold copies of them.
// This is Neumann and Kemper's "Unnesting Arbitrary Queries".
import { coalesce } from "../../functions/control/conditional.js";
import { notDistinct } from "../../functions/operators/comparison.js";
import { replacing } from "../../ir/columns.js";
import { conjunction, conjuncts, filtered } from "../../ir/conditions.js";
import { reject } from "../../ir/diagnostic.js";
import { reference, type Column, type Expression } from "../../ir/expression.js";
import { isPadded, joinOf, otherSide } from "../../ir/joins.js";
import {
  expressionsOf,
  mapExpressions,
  nodesOf,
  type Definition,
  type Join,
  type Plan,
  type PlanOf,
  type Side,
} from "../../ir/plan.js";
import { nullable } from "../../ir/types.js";
import { siteAt, type Analysis } from "../context.js";
import { ONE_ROW } from "../relation.js";
import { groupedBy, outerColumnsOf, outerReader, type Decorrelated, type Keyed } from "./correlation.js";
import { domainOf, type Domain } from "./domain.js";
import { limitEach } from "./limit-each.js";
import { joinTotal } from "./total.js";

/** Each of `copies` must also equal its outer column. */
type Pulled = Decorrelated & Partial<Domain>;

/** `outer` gives the rows that the subquery `root` reads. */
export function decorrelate(root: Plan, outer: Plan, analysis: Analysis): Decorrelated {
  const read = outerColumnsOf(root);
  if (read.length === 0) return { plan: root, conditions: [] };
  const { span } = read[0]!;
  const site = siteAt(span, analysis);
  const findOuter = outerReader(root);
  const readsOuter = (...expressions: Expression[]): boolean => findOuter(expressions).length > 0;
  const valuesOf = (columns: readonly Column[]): Expression[] => columns.map((each) => reference(each, span));
  const definitionOf = (expression: Expression, name: string, isNullable = false): Definition => ({
    column: analysis.newColumn(name, nullable(expression.type, isNullable || expression.type.nullable)),
    expression,
  });
  const renewed = (columns: readonly Column[], isNullable = false): Definition[] =>
    columns.map((column) => definitionOf(reference(column, span), column.name, isNullable));
  const columnsOf = (definitions: readonly Definition[]): Column[] => definitions.map(({ column }) => column);

  /** Writes an expression over the outer columns as one over their copies. */
  const over = (copies: readonly Column[]): ((expression: Expression) => Expression) =>
    replacing(read.map(({ column }, i) => ({ column, expression: reference(copies[i]!, span) })));

  function allConditions({ conditions, copies = [] }: Pulled): Expression[] {
    return [...conditions, ...valuesOf(copies).map((copy, i) => notDistinct.resolve([read[i]!, copy], site))];
  }

  /** The same rows, with copies and no condition. */
  function bound({ plan, conditions, copies }: Pulled): Pulled & Domain {
    if (copies) return { plan: filtered(plan, conditions.map(over(copies))), conditions: [], copies };
    const domain = domainOf(outer, read, analysis);
    const condition = conjunction(conditions.map(over(domain.copies)));
    const joined =
      plan === ONE_ROW.plan && !condition
        ? domain.plan
        : joinOf({ type: "inner" }, { left: plan, right: domain.plan }, condition, span);
    return { ...domain, plan: joined, conditions: [] };
  }

  const restated = <Node extends Plan>(node: Node, { copies }: Pulled): Node =>
    copies ? (mapExpressions(node, over(copies)) as Node) : node;

  /** The input of a node that mixes rows, and the keys that keep those of different outer rows apart. */
  function partitioned(input: Plan, own: readonly Expression[]): Pulled & Keyed {
    const below = pull(input);
    const byEqualities = !below.copies && !readsOuter(...own) && groupedBy(below, analysis);
    if (byEqualities) return { ...below, ...byEqualities };
    const rows = bound(below);
    return { ...rows, keys: renewed(rows.copies) };
  }

  /** For a window, which hands its input's columns on. */
  function windowed(input: Plan, own: readonly Expression[]): Pulled & { partition: Definition[] } {
    const { keys, ...below } = partitioned(input, own);
    return {
      ...below,
      plan: { kind: "compute", input: below.plan, definitions: keys },
      partition: keys.map(({ column, expression }) => definitionOf(expression, column.name)),
    };
  }

  function pullLimit(node: PlanOf<"limit">): Pulled {
    const keys = node.input.kind === "sort" ? node.input.keys : [];
    const { partition, ...below } = windowed(
      node.input,
      keys.map((key) => key.expression),
    );
    const { copies } = below;
    const order = copies ? keys.map((key) => ({ ...key, expression: over(copies)(key.expression) })) : keys;
    return { ...below, plan: limitEach(node, { input: below.plan, partition, order, span }, analysis) };
  }

  function pullAggregate(node: PlanOf<"aggregate">): Pulled {
    if (node.keys.length === 0) {
      const domain = { ...domainOf(outer, read, analysis), conditions: [] };
      const below = pull(node.input);
      const rows = { plan: below.plan, conditions: allConditions(below).map(over(domain.copies)) };
      return { ...domain, plan: joinTotal(domain.plan, restated(node, domain), rows, analysis) };
    }
    const { keys, ...below } = partitioned(node.input, expressionsOf(node));
    const own = restated(node, below);
    const plan = { ...own, input: below.plan, keys: [...own.keys, ...keys] };
    return below.copies ? { ...below, plan, copies: columnsOf(keys) } : { ...below, plan };
  }

  function pullUnion({ columns, branches }: PlanOf<"union">): Pulled {
    const copies = read.map(({ column, type }) => analysis.newColumn(column.name, type));
    const plan: Plan = {
      kind: "union",
      columns: [...columns, ...copies],
      branches: branches.map(({ input, values }) => {
        const rows = bound(pull(input));
        return { input: rows.plan, values: [...values.map(over(rows.copies)), ...valuesOf(rows.copies)] };
      }),
    };
    return { plan, conditions: [], copies };
  }

  /** The padded columns of a side are computed from its own rows alone. */
  function pullSide(node: Join, side: Side, isBound: boolean): Pulled & { side: Join[Side] } {
    const { input, keys, carried } = node[side];
    const needsCopies = isBound || readsOuter(...carried.map(({ expression }) => expression));
    const rows: Pulled = needsCopies ? bound(pull(input)) : pull(input);
    const { copies } = rows;
    const own = copies
      ? carried.map((each) => ({ ...each, expression: over(copies)(each.expression) }))
      : carried;
    return { ...rows, side: { input: rows.plan, keys, carried: own } };
  }

  function pullJoin(node: Join): Pulled {
    if (node.type === "inner") {
      const [left, right] = [pullSide(node, "left", false), pullSide(node, "right", false)];
      const conditions = [...left.conditions, ...allConditions(right)];
      const plan = { ...node, left: left.side, right: right.side };
      return left.copies ? { plan, conditions, copies: left.copies } : { plan, conditions };
    }
    // The rows of this side are kept, or tested, with all of their matches on the other.
    const main = node.type === "right" ? "right" : "left";
    const other = pullSide(node, otherSide(main), node.type === "full");
    const matching = allConditions(other);
    const own = expressionsOf({ ...node, [otherSide(main)]: other.side });
    const { side, ...rows } = pullSide(node, main, matching.length > 0 || readsOuter(...own));
    const condition = conjunction([...conjuncts(node.condition), ...matching]);
    const join = restated({ ...node, [main]: side, [otherSide(main)]: other.side, condition }, rows);
    if (!isPadded(node, main)) return { ...rows, plan: join };

    const [left, right] = [renewed(rows.copies!, true), renewed(other.copies!, true)];
    const input = {
      ...join,
      left: { ...join.left, carried: [...join.left.carried, ...left] },
      right: { ...join.right, carried: [...join.right.carried, ...right] },
    };
    const definitions = left.map(({ column }, i) => {
      const either = coalesce.resolve(valuesOf([column, right[i]!.column]), site);
      return definitionOf({ ...either, type: read[i]!.type }, column.name);
    });
    return { plan: { kind: "compute", input, definitions }, conditions: [], copies: columnsOf(definitions) };
  }

  function pull(node: Plan): Pulled {
    if (!readsOuter(...nodesOf(node).flatMap(expressionsOf))) return { plan: node, conditions: [] };
    if (node.kind === "filter" || (node.kind === "join" && node.type === "inner")) {
      const moved = conjuncts(node.condition).filter((each) => readsOuter(each));
      if (moved.length > 0) {
        const kept = conjuncts(node.condition).filter((each) => !moved.includes(each));
        const below = pull(
          node.kind === "join" ? { ...node, condition: conjunction(kept) } : filtered(node.input, kept),
        );
        return { ...below, conditions: [...below.conditions, ...moved] };
      }
    }
    switch (node.kind) {
      case "filter":
      case "compute":
      case "generate": {
        const below = readsOuter(...expressionsOf(node)) ? bound(pull(node.input)) : pull(node.input);
        return { ...below, plan: { ...restated(node, below), input: below.plan } };
      }
      case "values":
        return pullUnion({
          kind: "union",
          columns: node.columns,
          branches: node.rows.map((values) => ({ input: ONE_ROW.plan, values })),
        });
      case "sort":
        return pull({ kind: "compute", input: node.input, definitions: node.carried });
      case "limit":
        return pullLimit(node);
      case "over": {
        const { partition, ...below } = windowed(node.input, expressionsOf(node));
        const own = restated(node, below);
        return { ...below, plan: { ...own, input: below.plan, partition: [...partition, ...own.partition] } };
      }
      case "aggregate":
        return pullAggregate(node);
      case "union":
        return pullUnion(node);
      case "join":
        return pullJoin(node);
      default:
        return reject(
          "unsupported",
          "a subquery can't read the outer row from under an operator on time",
          span,
          "compare it in the subquery's outermost WHERE, or write a join",
        );
    }
  }
  const pulled = pull(root);
  return { plan: pulled.plan, conditions: allConditions(pulled) };
}
