import { collectList } from "../../functions/aggregates/collect.js";
import { field } from "../../functions/collections/access.js";
import { namedStruct } from "../../functions/collections/constructors.js";
import { dequeue, enqueue } from "../../functions/collections/work-queue.js";
import { raiseError } from "../../functions/control/assertions.js";
import { caseOf } from "../../functions/control/conditional.js";
import type { TableFunction } from "../../functions/definition.js";
import { asResult, columnsIn, isColumnOf } from "../../ir/columns.js";
import { literal, reference, type Branch, type Column, type Expression } from "../../ir/expression.js";
import { isPadded } from "../../ir/joins.js";
import {
  expressionsOf,
  nodesOf,
  rowNumberCall,
  type Join,
  type Plan,
  type PlanOf,
  type Query,
} from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { arrayOf, BIGINT, INT, nullable, rowOf, STRING, type Field } from "../../ir/types.js";
import { siteAt, type Analysis } from "../context.js";
import { copyOf } from "../copy-plan.js";
import { applyOperator } from "../joins/subquery.js";
import { withUniqueNames } from "../select/column-names.js";

/** Spark's default. */
const MOST_ROWS = 1_000_000;

/** The step, with the queue's rows on the probe side of every join that they meet. */
export function inLoop(
  node: Plan,
  isStart: (node: Plan) => boolean,
  refuse: (what: string) => never,
  analysis: Analysis,
): Plan {
  if (isStart(node)) return node;
  if (node.kind === "compute" || node.kind === "filter" || node.kind === "generate")
    return { ...node, input: inLoop(node.input, isStart, refuse, analysis) };
  if (node.kind !== "join")
    return refuse("can't read itself under GROUP BY, DISTINCT, OVER, ORDER BY, LIMIT or a set operation");
  const isOnRight = nodesOf(node.right.input).some(isStart);
  if (isOnRight && (node.type === "inner" || node.type === "right")) {
    const type = node.type === "right" ? "left" : "inner";
    return inLoop({ ...node, type, left: node.right, right: node.left }, isStart, refuse, analysis);
  }
  if (isOnRight || isPadded(node, "left"))
    refuse("can't read itself in a subquery, or on a side of a join that NULLs may stand in for");
  const left = { ...node.left, input: inLoop(node.left.input, isStart, refuse, analysis) };
  const right = node.type === "left" ? { ...node.right, input: lastFirst(node, analysis) } : node.right;
  return { ...node, left, right, buildSide: "right" };
}

/** Spark's outer join gives a row's matches last first, which decides the rows that a LIMIT takes of an endless recursion. */
function lastFirst(join: Join, analysis: Analysis): Plan {
  const { span } = join;
  const read = columnsIn(expressionsOf(join)).filter(isColumnOf(join.right.input));
  const columns = [...new Map(read.map((column) => [column.id, column])).values()];
  const { plan, result } = copyOf(
    {
      plan: join.right.input,
      result: columns.map((column) => asResult(column, span)),
    },
    analysis,
  );
  const place = analysis.newColumn("place", BIGINT);
  return {
    kind: "sort",
    input: {
      kind: "over",
      input: plan,
      partition: [],
      order: [],
      calls: [rowNumberCall(place, span)],
      carried: [],
      span,
    },
    keys: [{ expression: reference(place, span), descending: true, nullsFirst: false }],
    carried: columns.map((column, i) => ({ column, expression: result[i]!.expression })),
    span,
  };
}

interface Loop {
  /** What the step reads. */
  readonly rows: Query;
  /** Puts the step's rows back in the queue. */
  close(step: Plan, values: readonly Expression[], levels: number): Query;
}

export function openLoop(anchor: Query, fields: readonly Field[], span: Span, analysis: Analysis): Loop {
  const site = siteAt(span, analysis);
  const [level] = withUniqueNames([...fields, { name: "level", type: nullable(INT) }]).slice(-1);
  const all = [...fields, level!];
  const text = (value: string): Expression => literal(value, STRING, span);
  const number = (value: number): Expression => literal(value, INT, span);
  const rowFrom = (values: readonly Expression[]): Expression =>
    namedStruct.resolve(
      all.flatMap(({ name }, i) => [text(name), values[i]!]),
      site,
    );
  const fieldOf = (row: Column, { name }: Field): Expression =>
    field.resolve([reference(row, span), text(name)], site);
  const spread = (plan: Plan, row: Column): Query => ({
    plan,
    result: fields.map((each) => ({ name: each.name, expression: fieldOf(row, each) })),
  });
  const generate = (
    input: Plan,
    { name }: TableFunction,
    args: Expression[],
    columns: Column[],
  ): PlanOf<"generate"> => ({
    kind: "generate",
    input,
    name,
    args,
    columns,
    outer: false,
    position: undefined,
  });

  const [first, queue] = ["first rows", "queue"].map((name) => analysis.newColumn(name, arrayOf(rowOf(all))));
  const [previous, next] = ["previous", "next"].map((name) => analysis.newColumn(name, rowOf(all)));
  const position = { column: analysis.newColumn("row count", INT), first: 1 };
  const { plan: input, result } = copyOf(anchor, analysis);
  const args = [rowFrom([...result.map(({ expression }) => expression), number(1)])];
  const calls = [{ column: first!, name: collectList.name, args, distinct: false, filter: undefined, span }];
  const collected: Plan = { kind: "aggregate", input, keys: [], calls, span };
  const start = { ...generate(collected, dequeue, [reference(first!, span)], [queue!, previous!]), position };

  return {
    rows: spread(start, previous!),
    close(step, values, levels) {
      const depth = fieldOf(previous!, level!);
      const failing = (count: Expression, most: number, what: string): Branch => ({
        when: applyOperator(">=", [count, number(most)], analysis, span),
        then: raiseError.resolve([text(`the recursion has over ${most} ${what}`)], site),
      });
      const deeper = caseOf(
        [failing(depth, levels, "levels"), failing(reference(position.column, span), MOST_ROWS, "rows")],
        applyOperator("+", [depth, number(1)], analysis, span),
        "WITH RECURSIVE",
        site,
      );
      const row = rowFrom([...values, deeper]);
      return spread(generate(step, enqueue, [reference(queue!, span), row], [next!]), next!);
    },
  };
}
