import { sameName } from "../../dialects/dialect.js";
import { namedStruct } from "../../functions/collections/constructors.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import type { ResultColumn } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { STRING } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import { findColumn, rejectUnknownColumn, underQualifier, type Visible } from "../relation.js";
import type { Analyze, Place } from "./place.js";
import { fieldOf, tableNamed } from "./references.js";

type Path = readonly ast.Identifier[];

/** The columns that `*` or `table.*` stands for, or the fields of `row.*`. */
export function expandStar(star: ast.ExpressionOf<"star">, place: Place, analyze: Analyze): ResultColumn[] {
  const { except = [], replacement, position, span } = star;
  const all = columnsOf(star, place, analyze)
    .filter(({ isHidden }) => star.isPiped || !isHidden)
    .map((each) => ({
      ...each,
      expression: { ...each.expression, span },
    }));
  if (position !== undefined)
    return [all[position - 1] ?? reject("unknown-column", `there is no column number ${position}`, span)];
  if (!star.isPiped)
    return without(all, except, place.analysis).map(({ name, expression }) => ({ name, expression }));
  // A column that a pipe drops or sets is still found under its table's name.
  const changed = except.map((path) => locate(all, path, place.analysis).column);
  return all.flatMap((column) => {
    if (!changed.includes(column)) return column;
    const hidden = column.qualifier === undefined ? [] : [{ ...column, isMerged: true }];
    return replacement ? [{ name: column.name, expression: analyze(replacement, place) }, ...hidden] : hidden;
  });
}

/** Spark spreads a `*` among the arguments of a function. */
export function spreadArguments(
  nodes: readonly ast.Expression[],
  place: Place,
  analyze: Analyze,
): Expression[] {
  return nodes.flatMap((node) =>
    node.kind === "star" && place.analysis.dialect.name === "spark"
      ? expandStar(node, place, analyze).map(({ expression }) => expression)
      : analyze(node, place),
  );
}

function columnsOf(
  { qualifier, isPiped, span }: ast.ExpressionOf<"star">,
  place: Place,
  analyze: Analyze,
): Visible[] {
  const { analysis } = place;
  if (!qualifier) {
    const columns = place.columns.filter(({ isMerged }) => isPiped || !isMerged);
    return columns.length > 0
      ? columns
      : reject("syntax", "`*` has no columns to stand for", span, "add a FROM");
  }
  const table = tableNamed(qualifier, place);
  const scopes = table ? [place.columns, ...(analysis.outer ?? [])] : [];
  const found = scopes.map((columns) => underQualifier(columns, table!.name, analysis.dialect));
  return found.find((columns) => columns.length > 0) ?? fieldsOf(analyze(qualifier, place), span, analysis);
}

function fieldsOf(row: Expression, span: Span, analysis: Analysis): Visible[] {
  if (row.type.kind !== "row") reject("type-mismatch", "only a table or a row has columns", span);
  return row.type.fields.map(({ name }) => ({
    qualifier: undefined,
    name,
    expression: fieldOf(row, { name, span }, siteAt(span, analysis)),
  }));
}

/** The column that a path such as `table.column.field` starts with, and the rest of the path. */
function locate(
  columns: readonly Visible[],
  path: Path,
  { dialect }: Analysis,
): { column: Visible; rest: Path } {
  const ofTable = path.length > 1 ? underQualifier(columns, path[0]!.name, dialect) : [];
  const among = ofTable.length > 0 ? ofTable : columns.filter(({ isMerged }) => !isMerged);
  const [first, ...rest] = ofTable.length > 0 ? path.slice(1) : path;
  if (!findColumn(among, first!, dialect)) rejectUnknownColumn(among, first!.name, first!.span);
  return { column: among.find(({ name }) => sameName(dialect, name, first!.name))!, rest };
}

/** A row that loses a field is built anew. */
function without(columns: readonly Visible[], paths: readonly Path[], analysis: Analysis): Visible[] {
  const located = paths.map((path) => ({ ...locate(columns, path, analysis), span: path[0]!.span }));
  return columns.flatMap((column) => {
    const own = located.filter((each) => each.column === column);
    if (own.length === 0) return column;
    const { span } = own.at(-1)!;
    if (own.some(({ rest }) => rest.length === 0))
      return own.length === 1 ? [] : reject("duplicate-name", `EXCEPT lists \`${column.name}\` twice`, span);
    const kept = without(
      fieldsOf(column.expression, span, analysis),
      own.map(({ rest }) => rest),
      analysis,
    );
    if (kept.length === 0)
      reject("unsupported", `this leaves \`${column.name}\` no field`, span, "list the column itself");
    const args = kept.flatMap(({ name, expression }) => [literal(name, STRING, span), expression]);
    return { ...column, expression: namedStruct.resolve(args, siteAt(span, analysis)) };
  });
}
