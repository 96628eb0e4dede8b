import type { Dialect } from "../../dialects/dialect.js";
import { isVolatileCall } from "../../functions/volatility.js";
import { rewriteExpression, type Column, type Expression } from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import { SIDES } from "../../ir/joins.js";
import { inputsOf, nodesOf, streamFormOf, tablesOf, type Plan } from "../../ir/plan.js";

/** Equal numbers mean the same rows in the same order, or the same value in each of those rows. */
interface ValueNumbers {
  ofRows(node: Plan): number;
  ofColumn(column: Column): number;
}

/** Numbers what the nodes and columns of a plan compute, whatever their ids and whichever columns were pruned. */
export function numberValues(plan: Plan, dialect: Dialect): ValueNumbers {
  const [shapes, rows, columns] = [
    new Map<string, number>(),
    new Map<Plan, number>(),
    new Map<number, number>(),
  ];
  const [identify, tables] = [createIdentify(), tablesOf(plan)];
  let unique = 0;

  /** Numbers any part of a node by its content, without the columns that it defines or its place in the script. */
  function numbered(...parts: unknown[]): number {
    const shape = JSON.stringify(parts, (key, part: unknown) => {
      if (key === "span" || key === "column") return undefined;
      if (typeof part === "bigint" || typeof part === "number") return `${part}`;
      return isExpression(part) ? ofValue(part) : part;
    });
    // They are negative, to keep clear of the ids of columns.
    if (!shapes.has(shape)) shapes.set(shape, -1 - shapes.size);
    return shapes.get(shape)!;
  }

  function ofValue(root: Expression): number {
    const withId = (column: Column, id: number): Column => ({ ...column, id });
    const byName = (column: Column): Column => withId(column, numbered("parameter", column.name));
    const canonical = rewriteExpression(root, (node): Expression => {
      if (node.kind === "column") return { ...node, column: withId(node.column, ofColumn(node.column)) };
      if (node.kind === "parameter") return node.isOfQuery ? node : { ...node, column: byName(node.column) };
      if (node.kind === "lambda") return { ...node, parameters: node.parameters.map(byName) };
      return node.kind === "call" && isVolatileCall(node, dialect) ? { ...node, name: `${unique++}` } : node;
    });
    return identify(canonical);
  }

  function ofColumn({ id }: Column): number {
    return columns.get(id) ?? id;
  }

  /** Numbers the columns that a node defines, and gives the number of its rows. */
  function visit(node: Plan): number {
    const inputs = inputsOf(node).map((input) => rows.get(input)!);
    const rowsBy = (...parts: unknown[]): number => numbered(node.kind, inputs, parts);
    const define = (own: number, items: readonly { readonly column: Column }[]): number => {
      for (const item of items) columns.set(item.column.id, numbered(own, item));
      return own;
    };
    const byPlace = (all: readonly Column[]): { column: Column }[] =>
      all.map((column, place) => ({ column, place }));
    if (streamFormOf(node)) return numbered(unique++);
    switch (node.kind) {
      case "table-scan":
        return define(
          rowsBy(tables.indexOf(node.table)),
          node.columns.map((column) => ({ ...column, id: undefined, column })),
        );
      case "compute":
        return define(inputs[0]!, node.definitions);
      case "filter":
        return rowsBy(node.condition);
      case "check":
        return rowsBy(node.checks);
      case "limit":
        return rowsBy(node.count, node.offset);
      case "generate":
        return define(rowsBy(node.name, node.args, node.outer), [
          ...byPlace(node.columns),
          ...(node.position ? [node.position] : []),
        ]);
      case "window":
        return define(rowsBy(node.time, node.shape, node.zone), byPlace(Object.values(node.bounds)));
      case "aggregate":
        return define(rowsBy(node.keys), [...node.keys, ...node.calls]);
      case "sort":
        return define(rowsBy(node.keys, node.keep), node.carried);
      case "over":
        return define(rowsBy(node.partition, node.order, node.keep && [node.keep, node.calls]), [
          ...node.carried,
          ...node.calls,
        ]);
      case "union":
        return define(
          rowsBy(node.branches.map(({ isRuledOut }) => isRuledOut)),
          node.columns.map((column, i) => ({ column, values: node.branches.map(({ values }) => values[i]) })),
        );
      case "join": {
        for (const side of SIDES) define(rowsBy(side), node[side].carried);
        const { type, buildSide, left, right, nullMatches, condition } = node;
        const mark =
          node.type === "mark" ? [{ column: node.mark, test: node.test, isIn: node.testsLastKey }] : [];
        const own = rowsBy(type, buildSide, left.keys, right.keys, nullMatches, condition);
        return define(own, node.type === "fold" ? node.calls : mark);
      }
      case "values":
        return define(
          rowsBy(node.rows.length),
          node.columns.map((column, i) => ({ column, values: node.rows.map((row) => row[i]) })),
        );
      default:
        return numbered(unique++);
    }
  }

  for (const node of nodesOf(plan)) rows.set(node, visit(node));
  return { ofRows: (node) => rows.get(node)!, ofColumn };
}

function isExpression(part: unknown): part is Expression {
  return typeof part === "object" && part !== null && "kind" in part && "type" in part && "span" in part;
}
