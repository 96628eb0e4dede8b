import type { AggregateFunction, CallSite, WindowFunction } from "../../functions/definition.js";
import { add } from "../../functions/operators/arithmetic.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import type { Identify } from "../../ir/identity.js";
import type { AggregateCall, ResultColumn } from "../../ir/plan.js";
import { isFloating } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { siteAt } from "../context.js";
import { sortKey } from "../select/ordering.js";
import { analyzeCondition, analyzeExpression } from "./expression.js";
import { argumentsOf } from "./named-arguments.js";
import type { Place } from "./place.js";
import { spreadArguments } from "./star.js";

/** Types a call of an aggregate or a window function. `inside` is where its arguments stand. */
export function resolveCall(
  callee: AggregateFunction | WindowFunction,
  node: ast.ExpressionOf<"call">,
  inside: Place,
  mayBeEmpty: boolean,
): AggregateCall {
  const { distinct, nulls, span } = node;
  const { analysis } = inside;
  const isCount = callee.name === "COUNT";
  if (isCount && node.args.length === 0)
    reject("argument-count", "COUNT has too few arguments", span, `write COUNT(${callee.signature})`);
  const countsRows =
    isCount && node.args.length === 1 && node.args[0]!.kind === "star" && !node.args[0]!.except && !distinct;
  const given = countsRows ? [] : spreadArguments(argumentsOf(node, analysis), inside, analyzeExpression);
  const filter = node.filter && analyzeCondition(node.filter, inside);
  const order = (node.order ?? []).map((item) => sortKey(item, analyzeExpression(item.expression, inside)));
  const site = { ...siteAt(span, analysis), nulls, order, distinct };
  const { args, constants, type } = callee.resolve(given, site, mayBeEmpty || filter !== undefined);
  const losesSign =
    distinct && analysis.dialect.normalizesZero && !["COUNT", "MIN", "MAX"].includes(callee.name);
  const [first] = args;
  const name = `${callee.name} ${first?.kind === "column" ? first.column.name : ""}`.trim().toLowerCase();
  return {
    column: analysis.newColumn(name, type),
    name: callee.name,
    args: losesSign ? args.map((arg) => withoutNegativeZero(arg, site)) : args,
    constants,
    distinct,
    filter,
    span,
  };
}

/** -0.0 + 0.0 is 0.0. */
function withoutNegativeZero(value: Expression, site: CallSite): Expression {
  return isFloating(value.type) ? add.resolve([value, literal(0, value.type, value.span)], site) : value;
}

/** Text that is the same for equal calls. */
export function callShape(
  { name, distinct, args, constants, filter }: AggregateCall,
  identify: Identify,
): string {
  return JSON.stringify([name, distinct, args.map(identify), constants, filter && identify(filter)]);
}

/** Gives a call that is a whole select item that item's name, for the generated code to use. */
export function namedAfterItems<Call extends AggregateCall>(
  calls: readonly Call[],
  items: readonly ResultColumn[],
): Call[] {
  return calls.map((call) => {
    const item = items.find(
      ({ expression }) => expression.kind === "column" && expression.column.id === call.column.id,
    );
    return item && /^\w+$/.test(item.name) ? { ...call, column: { ...call.column, name: item.name } } : call;
  });
}
