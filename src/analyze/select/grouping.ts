import type { AggregateFunction } from "../../functions/definition.js";
import { isColumnOf } from "../../ir/columns.js";
import { reject } from "../../ir/diagnostic.js";
import { childrenOf, mapChildren, reference, type Expression } from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import type { AggregateCall, Definition, Plan } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { isInteger, loosened, nullable, typeName } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis } from "../context.js";
import { callShape, resolveCall } from "../expressions/aggregate-call.js";
import type { Place } from "../expressions/place.js";
import { bySets } from "./grouping-sets.js";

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
    const call = resolveCall(callee, node, inside, !isGrouped);
    const shape = callShape(call, identify);
    if (!byShape.has(shape)) {
      calls.push(call);
      byShape.set(shape, call);
    }
    return reference(byShape.get(shape)!.column, node.span);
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
  /** Grouping sets, as places among the keys. */
  readonly sets?: ast.Select["groupingSets"];
  readonly calls: readonly AggregateCall[];
  readonly by: "GROUP BY" | "DISTINCT";
  readonly span: Span;
}

export function group(input: Plan, { keys, sets, calls, by, span }: Grouping, analysis: Analysis): Grouped {
  const identify = createIdentify(new Map(), {
    commutes: by === "GROUP BY" && analysis.dialect.name === "spark",
  });
  const definitions = new Map<number, Definition>();
  const membersOfSets = sets?.map((set) => new Set(set.map((place) => identify(keys[place]!.expression))));
  for (const { name, expression } of keys) {
    const id = identify(expression);
    const canBeNull = expression.type.nullable || (membersOfSets?.some((set) => !set.has(id)) ?? false);
    if (!definitions.has(id))
      definitions.set(id, {
        column: analysis.newColumn(name, nullable(expression.type, canBeNull)),
        expression,
      });
  }
  const isInput = isColumnOf(input);
  const hasOrdinal =
    !analysis.dialect.aliasesInScope &&
    keys.some(({ expression }) => expression.kind === "literal" && isInteger(expression.type));

  function lift(expression: Expression): Expression {
    const key = expression.kind === "literal" ? undefined : definitions.get(identify(expression));
    if (key) return reference(key.column, expression.span);
    if (expression.kind !== "column") return retyped(expression, mapChildren(expression, lift));
    if (!isInput(expression.column)) return expression;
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
      hasOrdinal
        ? "Flink groups by a number as a constant, not as a position: write the expression itself in GROUP BY"
        : `add it to GROUP BY, or use MAX(${name})`,
    );
  }
  const node = { kind: "aggregate", input, keys: [...definitions.values()], calls, span } as const;
  const membership = membersOfSets?.map((set) => [...definitions.keys()].map((id) => set.has(id)));
  return { plan: bySets(node, membership, analysis), lift };
}

/** An expression over a key that a grouping set has made nullable can be NULL, and so can what it holds. */
function retyped(before: Expression, after: Expression): Expression {
  const types = (node: Expression): string =>
    childrenOf(node)
      .map(({ type }) => typeName(type, true))
      .join();
  return after.kind === "lambda" || types(before) === types(after)
    ? after
    : { ...after, type: loosened(after.type) };
}
