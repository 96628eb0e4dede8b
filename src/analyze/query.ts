import { sameName } from "../dialects/dialect.js";
import { unify } from "../functions/coercion.js";
import { reject } from "../ir/diagnostic.js";
import type { Column, Expression } from "../ir/expression.js";
import type { Query } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import type * as ast from "../parse/ast.js";
import { siteAt, type Analysis } from "./context.js";
import { analyzeExpression } from "./expressions/expression.js";
import { analyzeView } from "./from/from.js";
import { queryOver } from "./relation.js";
import { analyzeSortKeys, limited, sorted } from "./select/ordering.js";
import { analyzeSelect } from "./select/select.js";
import { combineBranches } from "./set-operation.js";

export function analyzeQuery(query: ast.Query, outer: Analysis): Query {
  let analysis = outer;
  for (const [i, view] of query.with.entries()) {
    const { name, span } = view.name;
    if (
      outer.dialect.name === "spark" &&
      query.with.slice(0, i).some((each) => sameName(outer.dialect, each.name.name, name))
    )
      reject("duplicate-name", `this WITH has \`${name}\` twice`, span, "rename one of them");
    if (!view.isUnchecked) analyzeView(view, analysis);
    const { visible, namespace } = analysis;
    analysis = {
      ...analysis,
      visible: [...visible, { kind: "view", name: view.name.name, view, visible, namespace }],
    };
  }
  return limited(analyzeBody(query.body, query.orderBy, analysis), query, analysis);
}

function analyzeBody(body: ast.QueryBody, order: readonly ast.OrderItem[], analysis: Analysis): Query {
  if (body.kind === "select") return analyzeSelect(body, order, analysis);
  const query =
    body.kind === "values"
      ? analyzeValues(body, analysis)
      : body.kind === "set"
        ? analyzeSetOperation(body, analysis)
        : analyzeQuery(body, analysis);
  const columns = query.result.map((column) => ({ ...column, qualifier: undefined }));
  return sorted(
    query,
    analyzeSortKeys(order, query.result, { analysis, clause: "ORDER BY", columns }),
    analysis,
  );
}

interface Row {
  readonly values: readonly Expression[];
  readonly span: Span;
}

/** Gives each column of some rows one type. */
function aligned(
  rows: readonly Row[],
  names: readonly string[],
  what: string,
  analysis: Analysis,
): { columns: Column[]; rows: Expression[][] } {
  const odd = rows.find((row) => row.values.length !== names.length);
  if (odd)
    reject(
      "column-count",
      `this has ${odd.values.length} columns, but the first part of the ${what} has ${names.length}`,
      odd.span,
    );
  const unified = names.map((_, i) =>
    unify(
      rows.map((row) => row.values[i]!),
      what,
      siteAt(rows[0]!.span, analysis),
    ),
  );
  return {
    columns: unified.map(({ type }, i) => analysis.newColumn(names[i]!, type)),
    rows: rows.map((_, row) => unified.map(({ args }) => args[row]!)),
  };
}

function analyzeValues({ rows }: ast.Values, analysis: Analysis): Query {
  const given = rows.map((row) => ({
    ...row,
    values: row.cells.map((cell) => analyzeExpression(cell, { analysis, clause: "VALUES", columns: [] })),
  }));
  const table = aligned(
    given,
    given[0]!.values.map((_, i) => analysis.dialect.valuesColumn(i)),
    "VALUES",
    analysis,
  );
  return queryOver({ kind: "values", ...table }, table.columns, table.rows[0]!);
}

function analyzeSetOperation(operation: ast.SetOperation, analysis: Analysis): Query {
  const { operator, operands } = operation;
  const queries = operands.map((operand) => analyzeBody(operand, [], analysis));
  const given = queries.map(({ result }, i) => ({
    values: result.map((column) => column.expression),
    span: operands[i]!.span,
  }));
  const { columns, rows } = aligned(
    given,
    queries[0]!.result.map((column) => column.name),
    operator,
    analysis,
  );
  const branches = queries.map(({ plan }, i) => ({ input: plan, values: rows[i]! }));
  return combineBranches(operation, columns, branches, analysis);
}
