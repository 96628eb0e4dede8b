import { sameName } from "../dialects/dialect.js";
import { castTo } from "../functions/cast/cast-to.js";
import { findFunction } from "../functions/catalog.js";
import { field } from "../functions/collections/access.js";
import { caseOf } from "../functions/conditional.js";
import type { AggregateFunction, CallSite, ScalarFunction } from "../functions/definition.js";
import { equals } from "../functions/operators/comparison.js";
import { reject } from "../ir/diagnostic.js";
import { constantOf, literal, type Expression } from "../ir/expression.js";
import type { ResultColumn } from "../ir/plan.js";
import { suggestAmong } from "../ir/suggest.js";
import { BOOLEAN, NULL, STRING, typeName } from "../ir/types.js";
import type * as ast from "../parse/ast.js";
import { calleeOf, rejectUnknownFunction } from "./callee.js";
import { siteAt, type Analysis } from "./context.js";
import { numberLiteral, typedLiteral } from "./literal.js";
import { findColumn, rejectUnknownColumn, underQualifier, type Visible } from "./relation.js";

/** Where an expression stands, and what it can see from there. */
export interface Place {
  readonly analysis: Analysis;
  readonly clause: string;
  readonly columns: readonly Visible[];
  /** Select items that may be used by name, before the columns or after them. */
  readonly aliases?: { readonly items: readonly ResultColumn[]; readonly first: boolean } | undefined;
  /** Gives the value of an aggregate call, where one may stand. */
  readonly aggregate?:
    ((callee: AggregateFunction, call: ast.ExpressionOf<"call">) => Expression) | undefined;
}

export function analyzeExpression(node: ast.Expression, place: Place): Expression {
  const { dialect } = place.analysis;
  const { span } = node;
  const site = siteAt(span, place.analysis);
  const analyze = (child: ast.Expression): Expression => analyzeExpression(child, place);
  switch (node.kind) {
    case "null":
      return literal(null, NULL, span);
    case "boolean":
      return literal(node.value, BOOLEAN, span);
    case "string":
      return literal(node.value, STRING, span);
    case "number":
      return numberLiteral(node, dialect);
    case "typed":
      return typedLiteral(node, dialect);
    case "name":
      return resolveName(node, place);
    case "member":
      return resolveMember(node, place);
    case "star":
      return reject("syntax", "`*` can only be a whole select item, or stand in COUNT(*)", span);
    case "cast":
      return castTo(
        { ...analyze(node.operand), span },
        node.type,
        dialect,
        node.lenient ? "TRY_CAST" : "CAST",
      );
    case "case":
      return analyzeCase(node, place, site);
    case "call":
      return analyzeCall(node, place, site);
    case "operator": {
      const operator = findFunction(dialect.name, node.operator);
      if (operator?.kind !== "scalar") rejectUnknownFunction({ name: node.operator, span }, dialect);
      return applyScalar(operator, node.operands.map(analyze), site);
    }
  }
}

export function analyzeCondition(node: ast.Expression, place: Place): Expression {
  const condition = analyzeExpression(node, place);
  if (condition.type.kind === "boolean" || condition.type.kind === "null")
    return castTo(condition, BOOLEAN, place.analysis.dialect);
  return reject(
    "type-mismatch",
    `a condition must be BOOLEAN, not ${typeName(condition.type)}`,
    node.span,
    "compare it with something",
  );
}

/** Calls on constants are folded here, so that `CHR(1)` is as good a delimiter as a literal. */
function applyScalar(callee: ScalarFunction, args: readonly Expression[], site: CallSite): Expression {
  const call = callee.resolve(args, site);
  if (call.kind !== "call" || call.name !== callee.name) return call;
  const constants = call.args.flatMap((arg) => constantOf(arg) ?? []);
  const folded = constants.length === call.args.length ? callee.fold?.(constants, call.type) : undefined;
  return folded === undefined ? call : literal(folded, call.type, call.span);
}

function analyzeCall(node: ast.ExpressionOf<"call">, place: Place, site: CallSite): Expression {
  const callee = calleeOf(node, site.dialect);
  if (callee.kind === "scalar")
    return applyScalar(
      callee,
      node.args.map((arg) => analyzeExpression(arg, place)),
      site,
    );
  if (callee.kind === "table") {
    const hint =
      site.dialect.name === "spark"
        ? "use it in LATERAL VIEW, or as a whole select item"
        : "use it in FROM, with LATERAL TABLE(...)";
    reject("misplaced-function", `${callee.name} gives rows, not a value`, node.span, hint);
  }
  if (place.aggregate) return place.aggregate(callee, node);
  const hint = place.clause === "WHERE" ? "filter groups with HAVING" : "compute it in a subquery";
  return reject(
    "misplaced-function",
    `the aggregate ${callee.name} can't be used in ${place.clause}`,
    node.span,
    hint,
  );
}

function analyzeCase(node: ast.ExpressionOf<"case">, place: Place, site: CallSite): Expression {
  const subject = node.subject && analyzeExpression(node.subject, place);
  const branches = node.branches.map(({ when, then }) => ({
    when: subject
      ? equals.resolve([subject, analyzeExpression(when, place)], { ...site, span: when.span })
      : analyzeCondition(when, place),
    then: analyzeExpression(then, place),
  }));
  return caseOf(branches, node.otherwise && analyzeExpression(node.otherwise, place), "CASE", site);
}

function resolveName(name: ast.Identifier, { columns, aliases, analysis: { dialect } }: Place): Expression {
  const alias = (): Expression | undefined => aliases && findColumn(aliases.items, name, dialect);
  const found = (aliases?.first ? alias() : undefined) ?? findColumn(columns, name, dialect) ?? alias();
  return found ?? rejectUnknownColumn(columns, name.name, name.span);
}

/** `a.b` is a column of the table `a` if there is one, and else a field of the value `a`. */
function resolveMember({ object, member, span }: ast.ExpressionOf<"member">, place: Place): Expression {
  const { dialect } = place.analysis;
  if (object.kind === "name") {
    const qualified = underQualifier(place.columns, object.name, dialect);
    const column = findColumn(qualified, { name: member.name, span }, dialect);
    if (column) return column;
    if (qualified.length > 0 && !findColumn(place.columns, object, dialect))
      rejectUnknownColumn(qualified, member.name, member.span);
  }
  return fieldOf(analyzeExpression(object, place), member, siteAt(span, place.analysis));
}

export function fieldOf(row: Expression, { name, span }: ast.Identifier, site: CallSite): Expression {
  const { type } = row;
  if (type.kind === "map" && site.dialect.name === "spark") {
    return (findFunction("spark", "[]") as ScalarFunction).resolve([row, literal(name, STRING, span)], site);
  }
  if (type.kind !== "row") {
    reject(
      "type-mismatch",
      `${typeName(type)} has no fields`,
      span,
      type.kind === "map" ? `write ['${name}']` : undefined,
    );
  }
  const names = type.fields.map((each) => each.name);
  const found = names.find((each) => sameName(site.dialect, each, name));
  if (found === undefined)
    reject("unknown-column", `this row has no field \`${name}\``, span, suggestAmong(name, names));
  return field.resolve([row, literal(found, STRING, span)], site);
}
