import { sameName, type Dialect } from "../dialects/dialect.js";
import { asResult, columnsIn, computed, inNewColumns } from "../ir/columns.js";
import { reject } from "../ir/diagnostic.js";
import type { Column, Expression } from "../ir/expression.js";
import type { Plan, Query, ResultColumn } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import { didYouMean, suggestAmong } from "../ir/suggest.js";
import type { Identifier } from "../parse/ast.js";
import type { Analysis, Visible } from "./context.js";

export type { Visible };

export interface Relation {
  readonly plan: Plan;
  readonly columns: readonly Visible[];
}

/** The one row of a SELECT without FROM. */
export const ONE_ROW: Relation = { plan: { kind: "values", columns: [], rows: [[]] }, columns: [] };

/** Gives a column of its own to each of a query's results that `needsOne`. */
export function withColumns(
  { plan, result }: Query,
  needsOne: (expression: Expression) => boolean,
  analysis: Analysis,
): Query {
  const { definitions, items } = inNewColumns(
    result.filter(({ expression }) => needsOne(expression)),
    analysis.newColumn,
  );
  return {
    plan: computed(plan, definitions),
    result: result.map((each) => (needsOne(each.expression) ? items.shift()! : each)),
  };
}

/** Makes the result of a query visible to an outer one. */
export function asRelation(query: Query, qualifier: string | undefined, analysis: Analysis): Relation {
  const { plan, result } = withColumns(
    query,
    ({ kind }) => kind !== "column" && kind !== "literal",
    analysis,
  );
  return {
    plan,
    columns: result.map(({ name, expression, isHidden }) => ({
      qualifier,
      name,
      expression,
      ...(isHidden && { isHidden }),
    })),
  };
}

/** Applies a list of column aliases, if there is one. */
export function renamed<Item extends { readonly name: string }>(
  items: readonly Item[],
  aliases: readonly Identifier[],
): readonly Item[] {
  if (aliases.length === 0) return items;
  if (aliases.length !== items.length) {
    const span = { start: aliases[0]!.span.start, end: aliases.at(-1)!.span.end };
    reject(
      "column-count",
      `there are ${aliases.length} names here for ${items.length} columns`,
      span,
      "give each column one name",
    );
  }
  return items.map((item, i) => ({ ...item, name: aliases[i]!.name }));
}

/** The same relation with a column of the plan for each name, so that an expression shows which names it reads. */
export function asColumns({ plan, columns }: Relation, analysis: Analysis): Relation {
  const { definitions, items } = inNewColumns(columns, analysis.newColumn);
  return { plan: { kind: "compute", input: plan, definitions }, columns: items };
}

/** The columns of a relation that none of some expressions reads. */
export function columnsBeside({ columns }: Relation, expressions: readonly Expression[]): ResultColumn[] {
  const read = new Set(columnsIn(expressions).map(({ id }) => id));
  return columns
    .filter(
      ({ isMerged, expression }) => !isMerged && !columnsIn([expression]).some(({ id }) => read.has(id)),
    )
    .map(({ name, expression }) => ({ name, expression }));
}

export function underQualifier(columns: readonly Visible[], qualifier: string, dialect: Dialect): Visible[] {
  return columns.filter(
    (column) => column.qualifier !== undefined && sameName(dialect, column.qualifier, qualifier),
  );
}

export function findColumn(
  columns: readonly (ResultColumn & Pick<Visible, "isMerged">)[],
  { name, span }: Identifier,
  dialect: Dialect,
): Expression | undefined {
  const all = columns.filter((column) => sameName(dialect, column.name, name));
  const named = all.every(({ isHidden }) => isHidden) ? all : all.filter(({ isHidden }) => !isHidden);
  const matches =
    named.length > 1 && named.some(({ isMerged }) => !isMerged)
      ? named.filter(({ isMerged }) => !isMerged)
      : named;
  const sources = new Set(
    matches.map(({ expression }) => (expression.kind === "column" ? expression.column : expression)),
  );
  if (sources.size > 1)
    reject(
      "ambiguous-column",
      `more than one column is named \`${name}\``,
      span,
      "qualify it with its table, or rename one",
    );
  return matches[0] && { ...matches[0].expression, span };
}

export function rejectUnknownColumn(columns: readonly Visible[], name: string, span: Span): never {
  const qualifiers = new Set(columns.map((column) => column.qualifier));
  const [owner] = qualifiers;
  const message =
    qualifiers.size === 1 && owner
      ? `\`${owner}\` has no column \`${name}\``
      : `there is no column \`${name}\``;
  const names = columns.map((column) => column.name);
  const tables = [...qualifiers].filter((qualifier) => qualifier !== undefined);
  return reject(
    "unknown-column",
    message,
    span,
    didYouMean(name, [...names, ...tables]) ?? suggestAmong(name, names) ?? "a string goes in single quotes",
  );
}

/** The analysis of a subquery that may read some outer columns. */
export function within(
  columns: readonly Visible[],
  analysis: Analysis,
  outerAggregate?: Analysis["outerAggregate"],
): Analysis {
  return { ...analysis, outer: [columns, ...(analysis.outer ?? [])], outerAggregate };
}

/** A message about one of the columns points at its value in the first row. */
export function queryOver(plan: Plan, columns: readonly Column[], first: readonly Expression[]): Query {
  return {
    plan,
    result: columns.map((column, i) => asResult(column, first[i]!.span)),
  };
}
