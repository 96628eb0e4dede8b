import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import type { ResultColumn } from "../../ir/plan.js";
import type * as ast from "../../parse/ast.js";
import { siteAt } from "../context.js";
import { underQualifier } from "../relation.js";
import type { Place } from "./place.js";
import { fieldOf } from "./references.js";

/** The columns that `*` or `table.*` stands for, or the fields of `row.*`. */
export function expandStar(
  { qualifier, span }: ast.ExpressionOf<"star">,
  place: Place,
  analyze: (node: ast.Expression, place: Place) => Expression,
): ResultColumn[] {
  const { analysis } = place;
  const columns = !qualifier
    ? place.columns.filter(({ isMerged }) => !isMerged)
    : qualifier.kind === "name"
      ? underQualifier(place.columns, qualifier.name, analysis.dialect)
      : [];
  if (columns.length > 0)
    return columns.map(({ name, expression }) => ({ name, expression: { ...expression, span } }));
  if (!qualifier) reject("syntax", "`*` has no columns to stand for", span, "add a FROM");
  const row = analyze(qualifier, place);
  if (row.type.kind !== "row") reject("type-mismatch", "`.*` follows a table or a row", span);
  return row.type.fields.map(({ name }) => ({
    name,
    expression: fieldOf(row, { name, span }, siteAt(span, analysis)),
  }));
}
