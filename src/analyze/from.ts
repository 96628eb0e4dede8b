import { reject } from "../ir/diagnostic.js";
import type { Query } from "../ir/plan.js";
import { suggestAmong } from "../ir/suggest.js";
import type * as ast from "../parse/ast.js";
import { calleeOf } from "./callee.js";
import { withUniqueNames } from "./column-names.js";
import { readTable } from "./computed-columns.js";
import type { Analysis, Named } from "./context.js";
import { analyzeCondition, analyzeExpression } from "./expression.js";
import { refersTo } from "./namespace.js";
import { asRelation, ONE_ROW, renamed, type Relation } from "./relation.js";
import { applyTableFunction } from "./table-function.js";

export function analyzeFrom(items: readonly ast.FromItem[], analysis: Analysis): Relation {
  let relation = ONE_ROW;
  for (const item of items) {
    const source = item.relation;
    if (source.kind === "function") relation = joinFunction(relation, item, source, analysis);
    else if (item !== items[0])
      reject(
        "unsupported",
        "joins between tables are not supported",
        item.span,
        "only table functions and UNNEST can be joined",
      );
    else {
      const { plan, result } =
        source.kind === "table" ? readNamed(source.name, analysis) : analysis.query(source.query, analysis);
      const qualifier =
        item.alias?.name ?? (source.kind === "table" ? source.name.name.split(".").at(-1) : undefined);
      relation = asRelation({ plan, result: renamed(result, item.columnAliases) }, qualifier, analysis);
      if (item.condition) reject("syntax", "ON needs a JOIN before it", item.condition.span, "use WHERE");
    }
  }
  return relation;
}

export function findNamed({ name, span }: ast.Identifier, { visible, dialect, namespace }: Analysis): Named {
  const found = visible.findLast((each) => refersTo(name, each.name, namespace, dialect));
  const hint = (): string =>
    suggestAmong(
      name,
      visible.map((each) => each.name.replace(`${namespace.join(".")}.`, "").replace(`${namespace[0]}.`, "")),
    ) ?? "declare it with CREATE TABLE";
  return found ?? reject("unknown-table", `there is no table \`${name}\``, span, hint());
}

function readNamed(name: ast.Identifier, analysis: Analysis): Query {
  const named = findNamed(name, analysis);
  if (named.kind === "view")
    return analyzeView(named.view, { ...analysis, visible: named.visible, namespace: named.namespace });
  return readTable(named, name.span, analysis);
}

export function analyzeView({ query, columns }: ast.NamedQuery, analysis: Analysis): Query {
  const { plan, result } = analysis.query(query, analysis);
  return { plan, result: withUniqueNames(renamed(result, columns)) };
}

function joinFunction(
  left: Relation,
  item: ast.FromItem,
  { call, ordinality }: ast.Relation & { kind: "function" },
  analysis: Analysis,
): Relation {
  const callee = calleeOf(call, analysis.dialect);
  if (callee.kind !== "table")
    reject(
      "misplaced-function",
      `${callee.name} gives a value, not rows`,
      call.span,
      "use it in SELECT, or wrap it in UNNEST or explode",
    );
  if (ordinality && callee.name !== "UNNEST")
    reject("syntax", "only UNNEST takes WITH ORDINALITY", item.span);
  if (item.join !== "inner" && item.join !== "left") {
    reject(
      "unsupported",
      `a table function can't be in a ${item.join.toUpperCase()} JOIN`,
      item.span,
      "use CROSS JOIN, or LEFT JOIN ... ON TRUE",
    );
  }
  const args = call.args.map((arg) =>
    analyzeExpression(arg, { analysis, clause: "FROM", columns: left.columns }),
  );
  const use = {
    callee,
    args,
    aliases: item.columnAliases,
    outer: item.join === "left",
    ordinality,
    span: call.span,
  };
  const right = asRelation(applyTableFunction(left.plan, use, analysis), item.alias?.name, analysis);
  const columns = [...left.columns, ...right.columns];

  const on = item.condition;
  if (!on || (on.kind === "boolean" && on.value)) return { plan: right.plan, columns };
  if (use.outer)
    reject(
      "unsupported",
      "a LEFT JOIN with a table function takes only ON TRUE",
      on.span,
      "move the condition to WHERE",
    );
  return {
    plan: {
      kind: "filter",
      input: right.plan,
      condition: analyzeCondition(on, { analysis, clause: "ON", columns }),
    },
    columns,
  };
}
