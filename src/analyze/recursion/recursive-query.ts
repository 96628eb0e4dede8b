// `WITH RECURSIVE r AS (anchor UNION ALL step)` gives the anchor's rows, and then those of a loop over a queue:
//
//   anchor -> COLLECT_LIST -> DEQUEUE -> step -> ENQUEUE
//
// The step must treat each row of `r` by itself, so that it runs inside that loop. Rows then come level by level.
import { castTo } from "../../functions/cast/cast-to.js";
import { commonType } from "../../functions/coercion.js";
import { isVolatile } from "../../functions/volatility.js";
import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import { allExpressions, expressionsOf, nodesOf, type Plan, type Query } from "../../ir/plan.js";
import { loosened, typeName, type SqlType } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis } from "../context.js";
import { outerReader } from "../joins/correlation.js";
import { queryOver, renamed } from "../relation.js";
import { withUniqueNames } from "../select/column-names.js";
import { limited } from "../select/ordering.js";
import { inLoop, openLoop } from "./loop.js";

/** Undefined unless the view is a UNION whose last operand reads it. */
export function analyzeRecursion(view: ast.NamedQuery, outer: Analysis): Query | undefined {
  const { query, name } = view;
  if (query.body.kind === "query" && isBare(query))
    return analyzeRecursion(
      { ...view, query: { ...query.body, with: [...query.with, ...query.body.with] } },
      outer,
    );
  const { body } = query;
  if (body.kind !== "set" || body.operator !== "UNION") return undefined;
  const { span } = name;
  const part = (own: ast.QueryBody, analysis: Analysis, named = query.with): Query =>
    analysis.query({ ...query, with: named, body: own, orderBy: [], limit: undefined, offset: 0 }, analysis);
  const before = body.operands.slice(0, -1);
  // A WITH inside may serve the step alone, and so read the view itself.
  const unchecked = query.with.map((each) => ({ ...each, isUnchecked: true }));
  const anchor = part(before.length > 1 ? { ...body, operands: before } : before[0]!, outer, unchecked);
  const fields = withUniqueNames(renamed(anchor.result, view.columns)).map(({ name, expression }) => ({
    name,
    type: loosened(expression.type, { keepsKeys: true }),
  }));
  const loop = openLoop(anchor, fields, span, outer);
  const reading = {
    kind: "view",
    name: name.name,
    view,
    visible: [],
    namespace: outer.namespace,
    rows: loop.rows,
  } as const;
  const step = part(body.operands.at(-1)!, { ...outer, visible: [...outer.visible, reading] });

  const isStart = (node: Plan): boolean => node.kind === "aggregate" && node.span === span;
  const uses = nodesOf(step.plan).filter(isStart).length;
  if (uses === 0) return undefined;
  const refuse = (what: string, hint?: string): never =>
    reject("unsupported", `the recursive query \`${name.name}\` ${what}`, name.span, hint);
  if (uses > 1) refuse("can read itself only once", "a subquery that reads its row may count as another use");
  if (!body.all) refuse("needs UNION ALL", "use SELECT DISTINCT where it is read");
  if (query.orderBy.length > 0) refuse("can't have an ORDER BY", "sort it where it is read");
  if (allExpressions(anchor).some((each) => isVolatile(each, outer.dialect)))
    refuse("can't start from a call such as RAND()", "insert its first rows into a table");
  const ofAnchor = new Set(nodesOf(nodesOf(step.plan).find(isStart)!));
  const inStep = nodesOf(step.plan).flatMap((node) => (ofAnchor.has(node) ? [] : expressionsOf(node)));
  if (outerReader(step.plan)([...inStep, ...step.result.map(({ expression }) => expression)]).length > 0)
    refuse("can read an outer row only in the first part of its UNION", "carry the value along as a column");
  if (outer.session.changelog) refuse("can't be in a changelog");
  if (step.result.length !== fields.length)
    reject(
      "column-count",
      `this has ${step.result.length} columns, but the first part of the UNION has ${fields.length}`,
      body.operands.at(-1)!.span,
    );

  const values = step.result.map(({ expression }, i) => asAnchor(expression, fields[i]!.type, outer));
  const later = loop.close(
    inLoop(step.plan, isStart, refuse, outer),
    values,
    view.recursion!.levels ?? outer.session.recursionLevels,
  );
  const columns = fields.map((each) => outer.newColumn(each.name, each.type));
  const first = anchor.result.map(({ expression }) => expression);
  const branches = [
    { input: anchor.plan, values: first },
    { input: later.plan, values: later.result.map(({ expression }) => expression) },
  ];
  return limited(queryOver({ kind: "union", columns, branches }, columns, first), query, outer);
}

const isBare = ({ orderBy, limit, offset }: ast.Query): boolean =>
  orderBy.length === 0 && limit === undefined && offset === 0;

function asAnchor(value: Expression, type: SqlType, analysis: Analysis): Expression {
  const common = commonType(type, value.type, analysis.dialect);
  if (!common || typeName(common) !== typeName(commonType(type, type, analysis.dialect)!))
    reject(
      "type-mismatch",
      `this is ${typeName(value.type)}, but its column starts as ${typeName(type)}`,
      value.span,
      "CAST the first part of the UNION to the wider type",
    );
  return castTo(value, type, analysis);
}
