import { castTo } from "../../functions/cast/cast-to.js";
import { findFunction } from "../../functions/catalog.js";
import { commonType } from "../../functions/coercion.js";
import { arrayConcat } from "../../functions/collections/array-building.js";
import { namedStruct, row } from "../../functions/collections/constructors.js";
import { caseOf } from "../../functions/control/conditional.js";
import { deferred, remembered } from "../../functions/control/deferred.js";
import type { CallSite, LambdaSignature, ScalarFunction } from "../../functions/definition.js";
import { rowMemory } from "../../functions/maths/random.js";
import { equals } from "../../functions/operators/comparison.js";
import { requireConstant } from "../../functions/shorthand.js";
import { resolveOnBytes } from "../../functions/strings/on-bytes.js";
import { resolveOnIntervals } from "../../functions/time/interval-operators.js";
import { isVolatile } from "../../functions/volatility.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, literal, type Expression } from "../../ir/expression.js";
import { BOOLEAN, isInteger, NULL, STRING, typeName, withoutLengths } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { parseSchema } from "../../parse/expressions/schema-text.js";
import { siteAt } from "../context.js";
import { recovering } from "../recovery.js";
import { listAggOfBytes, readsOnlyOuterRow } from "./aggregate-arguments.js";
import { calleeOf, rejectUnknownFunction } from "./callee.js";
import { inlineRoutine, inlineVariable } from "./inline.js";
import { intervalLiteral, numberLiteral, typedLiteral } from "./literal.js";
import { argumentsOf } from "./named-arguments.js";
import type { Place } from "./place.js";
import { fieldOf, qualifiedColumn, resolveName } from "./references.js";
import { expandStar, spreadArguments } from "./star.js";

export function analyzeExpression(node: ast.Expression, place: Place): Expression {
  const { faults, parameters } = place.analysis;
  const expression = recovering(faults, node.span, () => analyzeNode(node, place));
  parameters?.observe(expression);
  const isDerived = expression.kind === "literal" && isInteger(expression.type) && node.kind !== "number";
  return isDerived ? { ...expression, isDerived } : expression;
}

function analyzeNode(node: ast.Expression, place: Place): Expression {
  const { dialect, session } = place.analysis;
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
      return typedLiteral(node, place.analysis);
    case "name":
      return resolveName(node, place, () => inlineVariable(node, place, analyzeExpression));
    case "parameter":
      return (
        place.analysis.parameters?.use(node) ??
        reject("unsupported", "only a query can have parameters", span, `use the variable \${${node.name}}`)
      );
    case "member":
      return (
        qualifiedColumn(node, place) ??
        inlineVariable(node, place, analyzeExpression) ??
        fieldOf(analyze(node.object), node.member, site)
      );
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
        ...castTo(
          analyze(node.operand),
          dialect.castFitsLength ? node.type : withoutLengths(node.type),
          { dialect, session },
          node.lenient ? "TRY_CAST" : "CAST",
          span,
        ),
        span,
      };
    case "case":
      return analyzeCase(node, place, site);
    case "call":
      return place.navigate?.(node, place) ?? analyzeCall(node, place, site);
    case "subquery":
      return (
        place.subquery?.(node, place) ??
        reject("unsupported", `a subquery can't be used in ${place.clause}`, span, "write a join")
      );
    case "operator": {
      const operator = findFunction(dialect.name, node.operator);
      if (operator?.kind !== "scalar") rejectUnknownFunction({ name: node.operator, span }, place.analysis);
      const operands =
        node.operator === "IN"
          ? spreadArguments(node.operands, place, analyzeExpression)
          : node.operands.map(analyze);
      return applyScalar(operator, operands, site);
    }
  }
}

export function analyzeCondition(node: ast.Expression, place: Place): Expression {
  return recovering(place.analysis.faults, node.span, () => {
    const condition = analyzeExpression(node, place);
    if (condition.type.kind === "boolean" || condition.type.kind === "null")
      return castTo(condition, BOOLEAN, place.analysis);
    const message = `a condition must be BOOLEAN, not ${typeName(condition.type)}`;
    return reject("type-mismatch", message, node.span, "compare it with something");
  });
}

/** Calls on constants are folded here, so that `CHR(1)` is as good a delimiter as a literal. */
function applyScalar(named: ScalarFunction, args: readonly Expression[], site: CallSite): Expression {
  const overload = resolveOnIntervals(named.name, args, site) ?? resolveOnBytes(named, args, site);
  if (overload) return overload;
  const joinsArrays =
    site.dialect.name === "spark" && named.name === "CONCAT" && args[0]?.type.kind === "array";
  const callee = joinsArrays ? arrayConcat : named;
  const call = callee.resolve(args, site);
  if (call.kind !== "call" || call.name !== callee.name) return call;
  const constants = call.args.flatMap((arg) => constantOf(arg) ?? []);
  const folded = constants.length === call.args.length ? callee.fold?.(constants, call.type) : undefined;
  return folded === undefined ? call : literal(folded, call.type, call.span);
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
  // Any other expression is a lambda that reads no parameter.
  const lambda =
    node.kind === "lambda"
      ? node
      : { parameters: types.slice(0, least).map(() => ({ name: "" })), body: node };
  if (lambda.parameters.length < least || lambda.parameters.length > types.length)
    reject("argument-count", "this lambda has the wrong number of parameters", node.span, hint);
  const parameters = lambda.parameters.map(({ name }, i) => analysis.newColumn(name, types[i]!));
  const given = analyzeExpression(lambda.body, {
    ...place,
    parameters: [...parameters, ...(place.parameters ?? [])],
  });
  const common = result && commonType(result, given.type, analysis.dialect);
  if (
    result &&
    (!common ||
      typeName(common) !== typeName(result) ||
      (given.type.kind === "string" && result.kind !== "string"))
  )
    reject(
      "type-mismatch",
      `this lambda must give ${typeName(result)}, not ${typeName(given.type)}`,
      lambda.body.span,
      "add a CAST",
    );
  const body = result ? castTo(given, result, analysis) : given;
  return { kind: "lambda", parameters, body, type: { ...body.type, nullable: false }, span: node.span };
}

/** Spark names a field after the column, the field or the constant key that it reads. */
function impliedName(node: ast.Expression): string | undefined {
  if (node.kind === "name") return node.name;
  if (node.kind === "member") return node.member.name;
  const key = node.kind === "operator" && node.operator === "[]" ? node.operands[1] : undefined;
  return key?.kind === "string" ? key.value : undefined;
}

function analyzeStruct({ args, labels }: ast.ExpressionOf<"call">, place: Place, site: CallSite): Expression {
  const fields = args.flatMap((arg, i) =>
    arg.kind === "star"
      ? expandStar(arg, place, analyzeExpression)
      : {
          name: labels?.[i] ?? impliedName(arg) ?? site.dialect.valuesColumn(i),
          expression: analyzeExpression(arg, place),
        },
  );
  return namedStruct.resolve(
    fields.flatMap(({ name, expression }) => [literal(name, STRING, expression.span), expression]),
    site,
  );
}

function analyzeScalarCall(
  callee: ScalarFunction,
  node: ast.ExpressionOf<"call">,
  place: Place,
  site: CallSite,
): Expression {
  const args: Expression[] = [];
  for (const arg of argumentsOf(node, place.analysis)) {
    const lambda = callee.lambdaAfter?.(args, site);
    if (lambda) args.push(analyzeLambda(arg, lambda, place));
    else if (arg.kind === "star") args.push(...spreadArguments([arg], place, analyzeExpression));
    else {
      const value = analyzeExpression(arg, place);
      args.push(args.length === callee.schemaAt ? schemaOf(value, site) : value);
    }
  }
  const call = applyScalar(callee, args, site);
  // A volatile call is moved to the start of its row. A call with a volatile lambda can fail, so it stays where it is read.
  return args.some((arg) => arg.kind === "lambda" && isVolatile(arg, site.dialect))
    ? remembered.resolve([rowMemory.resolve([], site), deferred(call)], site)
    : call;
}

function analyzeCall(node: ast.ExpressionOf<"call">, place: Place, site: CallSite): Expression {
  const routine = place.analysis.routines.get(node.callee.name.toUpperCase());
  if (routine) return inlineRoutine(routine, node, place, analyzeExpression);
  const callee = calleeOf(node, place.analysis);
  if (callee === row && site.dialect.name === "spark" && node.args.length > 0)
    return analyzeStruct(node, place, site);
  if (callee.kind === "scalar") return analyzeScalarCall(callee, node, place, site);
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
  const restated = callee.name === "LISTAGG" && listAggOfBytes(node, place, analyzeExpression);
  if (restated) return analyzeExpression(restated, place);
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
  const { outerAggregate } = place.analysis;
  if (outerAggregate && readsOnlyOuterRow(node, place, analyzeExpression))
    return outerAggregate(callee, node);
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
