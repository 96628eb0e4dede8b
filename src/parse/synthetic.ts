// Nodes that stand for no text of their own, for statements that are defined by way of a query.
import type { Span } from "../ir/source.js";
import type { Expression, FromItem, Query } from "./ast.js";

export function selectOf(expression: Expression, from: readonly FromItem[] = []): Query {
  const { span } = expression;
  const clauses = {
    where: undefined,
    groupBy: undefined,
    having: undefined,
    windows: [],
    qualify: undefined,
  };
  const items = [{ expression, aliases: [] }];
  const body = { kind: "select", distinct: false, items, from, ...clauses, span } as const;
  return { kind: "query", with: [], body, orderBy: [], limit: undefined, offset: 0, span };
}

export function operatorOf(operator: string, operands: readonly Expression[], span: Span): Expression {
  return { kind: "operator", operator, operands, span };
}
