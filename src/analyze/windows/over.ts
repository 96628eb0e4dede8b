import { sameName } from "../../dialects/dialect.js";
import type { AggregateFunction, WindowFunction } from "../../functions/definition.js";
import { reject } from "../../ir/diagnostic.js";
import { nameOr, reference, type Expression } from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import { mapExpressions, type OverCall, type PlanOf, type ResultColumn } from "../../ir/plan.js";
import type * as ast from "../../parse/ast.js";
import { callShape, namedAfterItems, resolveCall } from "../expressions/aggregate-call.js";
import { analyzeExpression } from "../expressions/expression.js";
import type { Place } from "../expressions/place.js";
import { sortKey } from "../select/ordering.js";
import { createSteps, type Steps } from "../select/steps.js";
import { analyzeFrame, mayBeEmpty } from "./frame.js";

export interface Windows {
  readonly over: NonNullable<Place["over"]>;
  /** A node for each different PARTITION BY and ORDER BY. */
  steps(items: readonly ResultColumn[]): Steps;
}

/** Gathers the OVER calls of one SELECT. Each stands for a column, and equal calls for the same one. */
export function collectWindows(named: readonly ast.NamedWindow[]): Windows {
  const identify = createIdentify();
  const nodes = new Map<
    string,
    Pick<PlanOf<"over">, "partition" | "order" | "span"> & { calls: Map<string, OverCall> }
  >();

  function over(
    callee: AggregateFunction | WindowFunction,
    node: ast.ExpressionOf<"call">,
    around: Place,
  ): Expression {
    const { analysis } = around;
    const place: Place = { ...around, clause: "another OVER", over: undefined };
    const window = inherited(node.over!, named, place);
    const partition = window.partitionBy.map((key) => {
      const expression = analyzeExpression(key, place);
      return { column: analysis.newColumn(nameOr(expression, "key"), expression.type), expression };
    });
    const order = window.orderBy.map((item) => sortKey(item, analyzeExpression(item.expression, place)));
    if (callee.kind === "window" && order.length === 0)
      reject(
        "misplaced-function",
        `${callee.name} needs an ORDER BY in its window`,
        window.span,
        "write OVER (ORDER BY ...)",
      );
    if (node.filter)
      reject(
        "unsupported",
        "FILTER can't be used with OVER",
        node.filter.span,
        "pass CASE WHEN ... THEN value END",
      );
    const frame = callee.kind === "window" ? undefined : analyzeFrame(window, order, place);
    const call = { ...resolveCall(callee, node, place, frame !== undefined && mayBeEmpty(frame)), frame };

    const shape = JSON.stringify(
      [partition, order].map((keys) =>
        keys.map((key) => ({ ...key, column: 0, expression: identify(key.expression) })),
      ),
    );
    if (!nodes.has(shape)) nodes.set(shape, { partition, order, calls: new Map(), span: node.span });
    const { calls } = nodes.get(shape)!;
    const ends = frame?.map((end) => (end.kind === "range" ? identify(end.expression) : end));
    const key = JSON.stringify([callShape(call, identify), ends]);
    if (!calls.has(key)) calls.set(key, call);
    return reference(calls.get(key)!.column, node.span);
  }

  return {
    over,
    steps(items) {
      const steps = createSteps();
      for (const { calls, ...node } of nodes.values())
        steps.add((input, lift) =>
          mapExpressions(
            {
              ...node,
              kind: "over",
              input,
              calls: namedAfterItems([...calls.values()], items),
              carried: [],
            },
            lift,
          ),
        );
      return steps;
    },
  };
}

/** A window, with what it takes from the named one that it adds to. */
function inherited(window: ast.Window, named: readonly ast.NamedWindow[], place: Place): ast.Window {
  const { base } = window;
  if (!base) return window;
  const found = named.find(({ name }) => sameName(place.analysis.dialect, name.name, base.name));
  if (!found)
    reject("syntax", `there is no window \`${base.name}\``, base.span, `add WINDOW ${base.name} AS (...)`);
  const { partitionBy, orderBy, frame } = inherited(
    found.window,
    named.filter((each) => each !== found),
    place,
  );
  if (
    window.partitionBy.length > 0 ||
    (orderBy.length > 0 && window.orderBy.length > 0) ||
    (frame && window.frame)
  )
    reject(
      "syntax",
      `this changes the window \`${base.name}\``,
      window.span,
      "it may only add an ORDER BY or a frame",
    );
  return { ...window, partitionBy, orderBy: [...orderBy, ...window.orderBy], frame: frame ?? window.frame };
}
