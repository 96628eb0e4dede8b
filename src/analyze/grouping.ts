import type { AggregateFunction } from "../functions/definition.js";
import { reject } from "../ir/diagnostic.js";
import { mapChildren, reference, type Expression } from "../ir/expression.js";
import { createIdentify } from "../ir/identity.js";
import type { AggregateCall, Definition, Plan } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import type * as ast from "../parse/ast.js";
import { siteAt, type Analysis } from "./context.js";
import { analyzeCondition, analyzeExpression, type Place } from "./expression.js";

/** Gathers the aggregate calls of one SELECT. Each stands for a column, and equal calls for the same one. */
export function collectAggregates(
  place: Place,
  isGrouped: boolean,
): { calls: AggregateCall[]; aggregate: NonNullable<Place["aggregate"]> } {
  const calls: AggregateCall[] = [];
  const byShape = new Map<string, AggregateCall>();
  const identify = createIdentify();
  const inside = { ...place, clause: "another aggregate" };

  function aggregate(callee: AggregateFunction, node: ast.ExpressionOf<"call">): Expression {
    const { distinct, span } = node;
    const countsRows =
      callee.name === "COUNT" && node.args.length === 1 && node.args[0]!.kind === "star" && !distinct;
    if (node.args.length === 0)
      reject(
        "argument-count",
        `${callee.name} has too few arguments`,
        span,
        `write ${callee.name}(${callee.signature})`,
      );
    const given = countsRows ? [] : node.args.map((arg) => analyzeExpression(arg, inside));
    const filter = node.filter && analyzeCondition(node.filter, inside);
    const { args, type } = callee.resolve(
      given,
      siteAt(span, place.analysis),
      !isGrouped || filter !== undefined,
    );
    const shape = JSON.stringify([callee.name, distinct, args.map(identify), filter && identify(filter)]);
    if (!byShape.has(shape)) {
      const [first] = args;
      const column = place.analysis.newColumn(
        `${callee.name} ${first?.kind === "column" ? first.column.name : ""}`.trim().toLowerCase(),
        type,
      );
      calls.push({ column, name: callee.name, args, distinct, filter, span });
      byShape.set(shape, calls.at(-1)!);
    }
    return reference(byShape.get(shape)!.column, span);
  }
  return { calls, aggregate };
}

export interface Grouped {
  readonly plan: Plan;
  /** Restates an expression over the input's rows as one over the groups. */
  lift(expression: Expression): Expression;
}

export interface Grouping {
  readonly keys: readonly { readonly name: string; readonly expression: Expression }[];
  readonly calls: readonly AggregateCall[];
  readonly by: "GROUP BY" | "DISTINCT";
  readonly span: Span;
}

export function group(input: Plan, { keys, calls, by, span }: Grouping, analysis: Analysis): Grouped {
  const identify = createIdentify();
  const definitions = new Map<number, Definition>();
  for (const { name, expression } of keys) {
    if (!definitions.has(identify(expression)))
      definitions.set(identify(expression), {
        column: analysis.newColumn(name, expression.type),
        expression,
      });
  }

  function lift(expression: Expression): Expression {
    const key = expression.kind === "literal" ? undefined : definitions.get(identify(expression));
    if (key) return reference(key.column, expression.span);
    if (expression.kind !== "column") return mapChildren(expression, lift);
    if (calls.some((call) => call.column.id === expression.column.id)) return expression;
    const { name } = expression.column;
    if (by === "DISTINCT")
      reject(
        "not-grouped",
        `\`${name}\` is not among the DISTINCT columns`,
        expression.span,
        "add it to the select list",
      );
    return reject(
      "not-grouped",
      `\`${name}\` is neither grouped nor aggregated`,
      expression.span,
      `add it to GROUP BY, or use MAX(${name})`,
    );
  }
  return { plan: { kind: "aggregate", input, keys: [...definitions.values()], calls, span }, lift };
}
