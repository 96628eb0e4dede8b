import { castTo } from "../functions/cast/cast-to.js";
import { unify } from "../functions/coercion.js";
import { reject } from "../ir/diagnostic.js";
import type { Column, Expression } from "../ir/expression.js";
import type { Query, RowCount } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import { INT } from "../ir/types.js";
import type * as ast from "../parse/ast.js";
import { siteAt, type Analysis } from "./context.js";
import { analyzeExpression } from "./expressions/expression.js";
import { analyzeView } from "./from.js";
import { analyzeSortKeys, sorted } from "./ordering.js";
import { queryOver } from "./relation.js";
import { analyzeSelect } from "./select.js";
import { combineBranches } from "./set-operation.js";

export function analyzeQuery(query: ast.Query, outer: Analysis): Query {
  let analysis = outer;
  for (const view of query.with) {
    // Checked even if it is never used.
    analyzeView(view, analysis);
    const { visible, namespace } = analysis;
    analysis = {
      ...analysis,
      visible: [...visible, { kind: "view", name: view.name.name, view, visible, namespace }],
    };
  }
  const { plan, result } = analyzeBody(query.body, query.orderBy, analysis);
  const [count, offset] = [query.limit && rowCount(query.limit, analysis), rowCount(query.offset, analysis)];
  return {
    plan: count === undefined && offset === 0 ? plan : { kind: "limit", input: plan, count, offset },
    result,
  };
}

function rowCount(count: ast.RowCount, analysis: Analysis): RowCount {
  if (typeof count === "number") return count;
  return castTo(analyzeExpression(count, { analysis, clause: "LIMIT", columns: [] }), INT, analysis);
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
