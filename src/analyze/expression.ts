import { sameName } from "../dialects/dialect.js";
import { castTo } from "../functions/cast/cast-to.js";
import { findFunction } from "../functions/catalog.js";
import { commonType } from "../functions/coercion.js";
import { field, fieldOfEach } from "../functions/collections/access.js";
import { arrayConcat } from "../functions/collections/array-building.js";
import { caseOf } from "../functions/conditional.js";
import type {
  AggregateFunction,
  CallSite,
  LambdaSignature,
  ScalarFunction,
  WindowFunction,
} from "../functions/definition.js";
import { equals } from "../functions/operators/comparison.js";
import { requireConstant } from "../functions/shorthand.js";
import { resolveOnIntervals } from "../functions/time/interval-operators.js";
import { dateAdd, dateSub } from "../functions/time/shift.js";
import { reject } from "../ir/diagnostic.js";
import { constantOf, literal, type Column, type Expression } from "../ir/expression.js";
import type { ResultColumn } from "../ir/plan.js";
import { suggestAmong } from "../ir/suggest.js";
import { BOOLEAN, isInteger, NULL, STRING, typeName } from "../ir/types.js";
import type * as ast from "../parse/ast.js";
import { parseSchema } from "../parse/schema-text.js";
import { calleeOf, rejectUnknownFunction } from "./callee.js";
import { siteAt, type Analysis } from "./context.js";
import { intervalLiteral, numberLiteral, typedLiteral } from "./literal.js";
import { recovering } from "./recovery.js";
import { findColumn, rejectUnknownColumn, underQualifier, type Visible } from "./relation.js";

/** Where an expression stands, and what it can see from there. */
export interface Place {
  readonly analysis: Analysis;
  readonly clause: string;
  readonly columns: readonly Visible[];
  /** The parameters of the lambdas around it, the innermost first. */
  readonly parameters?: readonly Column[];
  /** Select items that may be used by name, before the columns or after them. */
  readonly aliases?: { readonly items: readonly ResultColumn[]; readonly first: boolean } | undefined;
  /** Gives the value of an aggregate call, where one may stand. */
  readonly aggregate?:
    ((callee: AggregateFunction, call: ast.ExpressionOf<"call">) => Expression) | undefined;
  /** The same for a call with OVER, and for a subquery. */
  readonly over?:
    | ((
        callee: AggregateFunction | WindowFunction,
        call: ast.ExpressionOf<"call">,
        place: Place,
      ) => Expression)
    | undefined;
  readonly subquery?: ((node: ast.ExpressionOf<"subquery">, place: Place) => Expression) | undefined;
}

export function analyzeExpression(node: ast.Expression, place: Place): Expression {
  const { faults, parameters } = place.analysis;
  const expression = recovering(faults, node.span, () => analyzeNode(node, place));
  parameters?.observe(expression);
  return expression;
}

function analyzeNode(node: ast.Expression, place: Place): Expression {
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
    case "parameter":
      return (
        place.analysis.parameters?.use(node) ??
        reject("unsupported", "only a query can have parameters", span, `use the variable \${${node.name}}`)
      );
    case "member":
      return resolveMember(node, place);
    case "star":
      return reject("syntax", "`*` can only be a whole select item, or stand in COUNT(*)", span);
    case "interval":
      return intervalLiteral(node);
    case "lambda":
      return reject(
        "misplaced-function",
        "a lambda can't stand here",
        span,
        "only Spark's TRANSFORM, FILTER and their like take one",
      );
    case "cast":
      return {
        ...castTo(analyze(node.operand), node.type, dialect, node.lenient ? "TRY_CAST" : "CAST", span),
        span,
      };
    case "case":
      return analyzeCase(node, place, site);
    case "call":
      return analyzeCall(node, place, site);
    case "subquery":
      return (
        place.subquery?.(node, place) ??
        reject("unsupported", `a subquery can't be used in ${place.clause}`, span, "write a join")
      );
    case "operator": {
      const operator = findFunction(dialect.name, node.operator);
      if (operator?.kind !== "scalar") rejectUnknownFunction({ name: node.operator, span }, place.analysis);
      return applyScalar(operator, node.operands.map(analyze), site);
    }
  }
}

export function analyzeCondition(node: ast.Expression, place: Place): Expression {
  return recovering(place.analysis.faults, node.span, () => {
    const condition = analyzeExpression(node, place);
    if (condition.type.kind === "boolean" || condition.type.kind === "null")
      return castTo(condition, BOOLEAN, place.analysis.dialect);
    const message = `a condition must be BOOLEAN, not ${typeName(condition.type)}`;
    return reject("type-mismatch", message, node.span, "compare it with something");
  });
}

/** Calls on constants are folded here, so that `CHR(1)` is as good a delimiter as a literal. */
function applyScalar(named: ScalarFunction, args: readonly Expression[], site: CallSite): Expression {
  const onIntervals = resolveOnIntervals(named.name, args, site);
  if (onIntervals) return onIntervals;
  const callee = site.dialect.name === "spark" ? sparkOverload(named, args) : named;
  const call = callee.resolve(args, site);
  if (call.kind !== "call" || call.name !== callee.name) return call;
  const constants = call.args.flatMap((arg) => constantOf(arg) ?? []);
  const folded = constants.length === call.args.length ? callee.fold?.(constants, call.type) : undefined;
  return folded === undefined ? call : literal(folded, call.type, call.span);
}

/** What a name or an operator means in Spark for arrays and dates. */
function sparkOverload(callee: ScalarFunction, [first, second]: readonly Expression[]): ScalarFunction {
  if (callee.name === "CONCAT" && first?.type.kind === "array") return arrayConcat;
  if (first?.type.kind !== "date" || !second || !isInteger(second.type)) return callee;
  return callee.name === "+" ? dateAdd : callee.name === "-" ? dateSub : callee;
}

function schemaOf(text: Expression, { dialect }: CallSite): Expression {
  return literal(null, parseSchema(requireConstant(text, "a schema"), text.span, dialect), text.span);
}

function analyzeLambda(
  node: ast.Expression,
  { parameters: types, least = types.length, result }: LambdaSignature,
  place: Place,
): Expression {
  const { analysis } = place;
  const hint = `write ${least === 1 ? "x" : "(x, y)"} -> ...`;
  if (node.kind !== "lambda") reject("type-mismatch", "this argument must be a lambda", node.span, hint);
  if (node.parameters.length < least || node.parameters.length > types.length)
    reject("argument-count", "this lambda has the wrong number of parameters", node.span, hint);
  const parameters = node.parameters.map(({ name }, i) => analysis.newColumn(name, types[i]!));
  const given = analyzeExpression(node.body, {
    ...place,
    parameters: [...parameters, ...(place.parameters ?? [])],
  });
  const common = result && commonType(given.type, result, analysis.dialect);
  if (
    result &&
    (!common ||
      typeName(common) !== typeName(result) ||
      (given.type.kind === "string" && result.kind !== "string"))
  )
    reject(
      "type-mismatch",
      `this lambda must give ${typeName(result)}, not ${typeName(given.type)}`,
      node.body.span,
      "add a CAST",
    );
  const body = result ? castTo(given, result, analysis.dialect) : given;
  return { kind: "lambda", parameters, body, type: { ...body.type, nullable: false }, span: node.span };
}

function analyzeCall(node: ast.ExpressionOf<"call">, place: Place, site: CallSite): Expression {
  const callee = calleeOf(node, place.analysis);
  if (callee.kind === "scalar") {
    if (callee.isVolatile && place.parameters)
      reject(
        "unsupported",
        `${callee.name} is not supported in a lambda`,
        node.span,
        "explode the array first",
      );
    const args: Expression[] = [];
    for (const arg of node.args) {
      const lambda = callee.lambdaAfter?.(args, site);
      const value = lambda ? analyzeLambda(arg, lambda, place) : analyzeExpression(arg, place);
      args.push(callee.takesSchema && args.length === 1 ? schemaOf(value, site) : value);
    }
    return applyScalar(callee, args, site);
  }
  if (callee.kind === "table") {
    const hint =
      site.dialect.name === "spark"
        ? "use it in LATERAL VIEW, or as a whole select item"
        : "use it in FROM, with LATERAL TABLE(...)";
    reject(
      "misplaced-function",
      `${callee.hidden ? node.callee.name : callee.name} gives rows, not a value`,
      node.span,
      hint,
    );
  }
  if (node.over || callee.kind === "window") {
    if (place.over && !place.parameters) return place.over(callee, node, place);
    const hint =
      place.clause === "WHERE" ? "use QUALIFY, or compute it in a subquery" : "compute it in a subquery";
    reject(
      "misplaced-function",
      `OVER can't be used in ${place.parameters ? "a lambda" : place.clause}`,
      node.span,
      hint,
    );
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

function findParameter(
  { name, span }: ast.Identifier,
  { parameters, analysis }: Place,
): Expression | undefined {
  const column = parameters?.find((each) => sameName(analysis.dialect, each.name, name));
  return column && { kind: "parameter", column, type: column.type, span };
}

function resolveName(name: ast.Identifier, place: Place): Expression {
  const { columns, aliases, analysis } = place;
  const { dialect } = analysis;
  const parameter = findParameter(name, place);
  if (parameter) return parameter;
  const alias = (): Expression | undefined => aliases && findColumn(aliases.items, name, dialect);
  const found =
    (aliases?.first ? alias() : undefined) ??
    findColumn(columns, name, dialect) ??
    alias() ??
    findOuter(name, analysis);
  if (!found && /^(CURRENT_DATE|(CURRENT_|LOCAL)TIME(STAMP)?)$/i.test(name.name))
    return (findFunction(dialect.name, name.name) as ScalarFunction).resolve([], siteAt(name.span, analysis));
  return found ?? rejectUnknownColumn(columns, name.name, name.span);
}

function findOuter(name: ast.Identifier, { outer = [], dialect }: Analysis): Expression | undefined {
  return outer.reduce(
    (found: Expression | undefined, columns) => found ?? findColumn(columns, name, dialect),
    undefined,
  );
}

/** The table that `t`, `db.t` or `catalog.db.t` may name. A longer name must not start with a value. */
function tableNamed(node: ast.Expression, place: Place): ast.Identifier | undefined {
  if (node.kind === "name") return findParameter(node, place) ? undefined : node;
  if (node.kind !== "member") return undefined;
  const { columns, analysis } = place;
  const before = tableNamed(node.object, place);
  const isValue = (name: string): boolean =>
    [columns, ...(analysis.outer ?? [])]
      .flat()
      .some((column) =>
        [column.name, column.qualifier].some((each) => each && sameName(analysis.dialect, each, name)),
      );
  return before && !isValue(before.name) ? node.member : undefined;
}

/** `a.b` is a column of the table `a` if there is one, and else a field of the value `a`. */
function resolveMember({ object, member, span }: ast.ExpressionOf<"member">, place: Place): Expression {
  const { dialect } = place.analysis;
  const table = tableNamed(object, place);
  if (table) {
    const scopes = [place.columns, ...(place.analysis.outer ?? [])];
    const qualified =
      scopes
        .map((columns) => underQualifier(columns, table.name, dialect))
        .find((columns) => columns.length > 0) ?? [];
    const column = findColumn(qualified, { name: member.name, span }, dialect);
    if (column) return column;
    if (qualified.length > 0 && !findColumn(place.columns, table, dialect))
      rejectUnknownColumn(qualified, member.name, member.span);
  }
  return fieldOf(analyzeExpression(object, place), member, siteAt(span, place.analysis));
}

export function fieldOf(row: Expression, { name, span }: ast.Identifier, site: CallSite): Expression {
  const { type } = row;
  if (type.kind === "map" && site.dialect.name === "spark") {
    return (findFunction("spark", "[]") as ScalarFunction).resolve([row, literal(name, STRING, span)], site);
  }
  const holder = type.kind === "array" && site.dialect.name === "spark" ? type.element : type;
  if (holder.kind !== "row") {
    reject(
      "type-mismatch",
      `${typeName(type)} has no fields`,
      span,
      type.kind === "map" ? `write ['${name}']` : undefined,
    );
  }
  const names = holder.fields.map((each) => each.name);
  const found = names.find((each) => sameName(site.dialect, each, name));
  if (found === undefined)
    reject("unknown-column", `this row has no field \`${name}\``, span, suggestAmong(name, names));
  return (holder === type ? field : fieldOfEach).resolve([row, literal(found, STRING, span)], site);
}
