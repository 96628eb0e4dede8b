// Builds nodes of the AST, mostly for syntax that is defined by way of other syntax.
import type { Span } from "../ir/source.js";
import type { SqlType } from "../ir/types.js";
import type { Expression, FromItem, Identifier, Query, QueryBody, Relation, Select } from "./ast.js";

export function queryOf<Body extends QueryBody>(body: Body, span: Span): Query & { body: Body } {
  return { kind: "query", with: [], body, orderBy: [], limit: undefined, offset: 0, span };
}

export function selectOf(expression: Expression, from: readonly FromItem[] = []): Query & { body: Select } {
  const { span } = expression;
  const items = [{ expression, aliases: [] }];
  const clauses = { where: undefined, groupBy: undefined, having: undefined, qualify: undefined };
  return queryOf<Select>(
    { kind: "select", distinct: false, items, from, ...clauses, windows: [], span },
    span,
  );
}

export function selectAll(from: readonly FromItem[], span: Span): Query & { body: Select } {
  return selectOf({ kind: "star", qualifier: undefined, span }, from);
}

export function fromOf(
  relation: Relation,
  span: Span,
  columnAliases: readonly Identifier[] = [],
): FromItem[] {
  return [{ join: "inner", relation, alias: undefined, columnAliases, condition: undefined, span }];
}

export function castOf(operand: Expression, type: SqlType, span = operand.span): Expression {
  return { kind: "cast", operand, type, lenient: false, span };
}

export function operatorOf(operator: string, operands: readonly Expression[], span: Span): Expression {
  return { kind: "operator", operator, operands, span };
}
