// A function in SQL and a variable are replaced by their definitions, so the planner sees through both.
import { haveSameSettings } from "../../dialects/session.js";
import { castTo } from "../../functions/cast/cast-to.js";
import { isVolatileCall } from "../../functions/volatility.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, literal, rewriteExpression, type Expression } from "../../ir/expression.js";
import type { Span } from "../../ir/source.js";
import { DOUBLE } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis, Home, Routine, Visible } from "../context.js";
import { inDeclaredOrder } from "./named-arguments.js";
import type { Analyze, Place } from "./place.js";

/** Where a definition is analysed for a use. Its subqueries join the rows of that use. */
function placeIn(home: Home, columns: readonly Visible[], { analysis, clause, subquery }: Place): Place {
  return { analysis: { ...analysis, ...home }, clause, columns, subquery };
}

/** A body calls the functions that there are at the call, but for those that it is called from, so it can't recurse. */
export function homeOf(routine: Routine, { routines, session }: Analysis): Home {
  return {
    ...routine.home,
    session,
    routines: new Map([...routines].filter(([, each]) => each !== routine)),
  };
}

/** The arguments of a call, under the names and with the types of the parameters. */
export function bindParameters(
  routine: Routine,
  call: ast.ExpressionOf<"call">,
  place: Place,
  analyze: Analyze,
): Visible[] {
  const {
    name: { name: qualifier },
    parameters,
  } = routine.definition;
  const usage = `write ${qualifier}(${parameters.map(({ name }) => name.name).join(", ")})`;
  if (call.distinct || call.filter || call.over || call.order || call.nulls)
    reject("misplaced-function", `${qualifier} is no aggregate or window function`, call.span, usage);
  const { dialect } = place.analysis;
  // Spark runs the body under the settings of its CREATE, and a query here has one set of them.
  if (!haveSameSettings(routine.home, place.analysis))
    reject(
      "unsupported",
      `${qualifier} was created under other settings`,
      call.span,
      "create it after the SET",
    );
  const args = inDeclaredOrder(
    call,
    parameters.map(({ name }) => name.name),
    dialect,
  );
  if (args.length > parameters.length)
    reject("argument-count", `${qualifier} has too many arguments`, call.span, usage);
  return parameters.map(({ name, type, otherwise }, i) => {
    const given = args[i];
    const value = given
      ? analyze(given, place)
      : analyze(
          otherwise ?? reject("argument-count", `${qualifier} has too few arguments`, call.span, usage),
          placeIn(homeOf(routine, place.analysis), [], place),
        );
    return { qualifier, name: name.name, expression: castTo(value, type, place.analysis) };
  });
}

/**
 * A volatile call is told from others by its place in the script. Those of a definition move to the start of its use,
 * where each has a fraction of its own, so that two uses draw apart.
 */
function movedTo(use: Span, body: Expression, { start, end }: Span, { dialect }: Analysis): Expression {
  const isInside = (place: number): boolean => place >= start && place < end;
  return rewriteExpression(body, (node) => {
    if (node.kind === "lambda" && isInside(node.span.start)) return { ...node, span: use };
    if (node.kind !== "call" || !isVolatileCall(node, dialect)) return node;
    const place = constantOf(node.args.at(-1)) as number;
    const moved = literal(use.start + (place - start) / (end - start), DOUBLE, use);
    return isInside(place) ? { ...node, args: node.args.with(-1, moved) } : node;
  });
}

export function inlineRoutine(
  routine: Routine,
  call: ast.ExpressionOf<"call">,
  place: Place,
  analyze: Analyze,
): Expression {
  const { body, name, span } = routine.definition;
  if ("query" in body)
    reject("misplaced-function", `${name.name} gives rows, not a value`, call.span, "use it in FROM");
  const inner = placeIn(
    homeOf(routine, place.analysis),
    bindParameters(routine, call, place, analyze),
    place,
  );
  // In a lambda, no subquery can be joined.
  const value = analyze(body.value, place.parameters ? { ...inner, subquery: undefined } : inner);
  return movedTo(
    call.span,
    body.type ? castTo(value, body.type, inner.analysis) : value,
    span,
    inner.analysis,
  );
}

/** The value of the variable that `x`, `session.x` or `system.session.x` names, if there is one. */
export function inlineVariable(node: ast.Expression, place: Place, analyze: Analyze): Expression | undefined {
  const spelled = (each: ast.Expression): string =>
    each.kind === "name"
      ? each.name
      : each.kind === "member"
        ? `${spelled(each.object)}.${each.member.name}`
        : ".";
  const name = spelled(node).replace(/^(system\.)?session\./i, "");
  const variable = place.analysis.variables.get(name.toUpperCase());
  if (!variable) return undefined;
  if (variable.isStale)
    reject(
      "unsupported",
      `\`${name}\` was set from a table that has changed since`,
      node.span,
      "set it again, or keep the value in a table of its own",
    );
  const { home } = variable;
  const session = { ...place.analysis.session, timeZone: home.session.timeZone };
  const inner = placeIn({ ...home, session }, [], place);
  const value = castTo(
    analyze(variable.value, { ...inner, analysis: { ...inner.analysis, outer: [] } }),
    variable.type,
    inner.analysis,
  );
  if (value.kind !== "literal" && !haveSameSettings(home, place.analysis))
    reject("unsupported", `\`${name}\` was computed under other settings`, node.span, "set it after the SET");
  return value;
}
