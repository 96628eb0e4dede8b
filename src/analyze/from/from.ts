import { haveSameSettings } from "../../dialects/session.js";
import { reject } from "../../ir/diagnostic.js";
import type { Query } from "../../ir/plan.js";
import { suggestAmong } from "../../ir/suggest.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis, Named } from "../context.js";
import { calleeOf } from "../expressions/callee.js";
import { analyzeExpression } from "../expressions/expression.js";
import { argumentsOf } from "../expressions/named-arguments.js";
import { spreadArguments } from "../expressions/star.js";
import { joinLateral, joinRelations } from "../joins/join.js";
import { analyzeFilter } from "../joins/subquery.js";
import { asOfTime } from "../joins/versions.js";
import { analyzeMatch } from "../matches/match.js";
import { refersTo } from "../namespace.js";
import { analyzeRecursion } from "../recursion/recursive-query.js";
import { asColumns, asRelation, ONE_ROW, renamed, within, type Relation } from "../relation.js";
import { withUniqueNames } from "../select/column-names.js";
import { readTable } from "../tables/computed-columns.js";
import { withHint } from "../tables/options-hint.js";
import { analyzeWindowTable } from "../windows/time-windows.js";
import { analyzePivot } from "./pivot.js";
import { applyTableFunction } from "./table-function.js";
import { joinRoutine } from "./table-routine.js";
import { analyzeUnpivot } from "./unpivot.js";

export function analyzeFrom(items: readonly ast.FromItem[], analysis: Analysis): Relation {
  return items.reduce((left, item, i) => {
    if (item.relation.kind === "function") return joinFunction(left, item, item.relation, analysis);
    if (i > 0) return joinItem(left, item, analysis);
    if (item.condition) reject("syntax", "ON needs a JOIN before it", item.condition.span, "use WHERE");
    if (item.using || item.asOf)
      reject("syntax", `${item.using ? "USING" : "AS OF"} needs a JOIN before it`, item.span);
    return readItem(item, analysis);
  }, ONE_ROW);
}

function joinItem(left: Relation, item: ast.FromItem, analysis: Analysis): Relation {
  const { relation: source, asOf } = item;
  if (item.isLateral && source.kind === "subquery") {
    const { plan, result } = analysis.query(source.query, within(left.columns, analysis));
    return joinLateral(left, { plan, result: renamed(result, item.columnAliases) }, item, analysis);
  }
  const given = readItem(item, analysis);
  if (!asOf) return joinRelations({ left, right: given }, item, analysis);
  if (source.kind !== "table" || (item.join !== "inner" && item.join !== "left"))
    reject("unsupported", "FOR SYSTEM_TIME AS OF follows a table, in a JOIN or a LEFT JOIN", item.span);
  const named = findNamed(source.name, analysis);
  const { right, conditions } = asOfTime(
    left,
    given,
    asOf,
    named.kind === "table" ? named.definition : undefined,
    analysis,
  );
  return joinRelations({ left, right }, item, analysis, conditions);
}

/** A table goes by the last part of its name, and a file by its stem. */
function defaultAlias({ name: { name }, isFile }: ast.Relation & { kind: "table" }): string | undefined {
  return isFile ? name.split(/[/\\]/).at(-1)!.split(".")[0] : name.split(".").at(-1);
}

/** An item by itself, without those before it. */
function readItem(item: ast.FromItem, analysis: Analysis): Relation {
  const { relation: source, alias, columnAliases } = item;
  const visible = ({ plan, result }: Query, name?: string): Relation =>
    asRelation(
      {
        plan,
        result: renamed(
          result.filter(({ isHidden }) => !isHidden || columnAliases.length === 0),
          columnAliases,
        ),
      },
      alias?.name ?? name,
      analysis,
    );
  switch (source.kind) {
    case "table":
      return visible(readNamed(source, alias?.name, analysis), defaultAlias(source));
    case "subquery": {
      const query = analysis.query(source.query, analysis);
      const { plan, columns } = visible(query);
      if (!source.isPiped) return { plan, columns };
      return {
        plan,
        columns: columns.map((column, i) => ({
          ...column,
          ...query.result[i],
          expression: column.expression,
        })),
      };
    }
    case "pivot":
      return visible(
        analyzePivot(source, asColumns(analyzeFrom(source.input, analysis), analysis), item.span, analysis),
      );
    case "unpivot":
      return visible(
        analyzeUnpivot(source, asColumns(analyzeFrom(source.input, analysis), analysis), item.span, analysis),
      );
    case "window":
    case "match": {
      const rows = readItem(
        { ...item, relation: source.source, alias: undefined, columnAliases: [] },
        analysis,
      );
      return visible(
        source.kind === "match"
          ? analyzeMatch(source, rows, analysis)
          : analyzeWindowTable(source, rows, analysis),
      );
    }
    case "function":
      return joinFunction(ONE_ROW, item, source, analysis);
    case "joined": {
      const { plan, columns } = analyzeFrom(source.items, analysis);
      return alias
        ? visible({ plan, result: columns.filter(({ isMerged }) => !isMerged) })
        : { plan, columns };
    }
  }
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

function readNamed(
  { name, hint = [] }: ast.Relation & { kind: "table" },
  alias: string | undefined,
  analysis: Analysis,
): Query {
  const named = findNamed(name, analysis);
  if (named.kind === "table") return readTable(withHint(named, hint, analysis), name.span, analysis, alias);
  if (named.rows) return named.rows;
  if (hint[0])
    reject(
      "invalid-option",
      `\`${name.name}\` is a view, which has no options`,
      hint[0].key.span,
      "put the hint on its table",
    );
  if (analysis.dialect.name === "spark" && named.settings && !haveSameSettings(named.settings, analysis))
    analysis.warn({
      code: "ignored-setting",
      message: `\`${name.name}\` is read under the present settings, where Spark keeps those of its CREATE VIEW`,
      span: name.span,
      hint: "put the SET before the view",
    });
  const { plan, result } = analyzeView(named.view, {
    ...analysis,
    visible: named.visible,
    namespace: named.namespace,
  });
  analysis.viewsRead.add(named.view);
  const own = named.columns?.flatMap((column) => result.filter((each) => each.name === column));
  return { plan, result: own && own.length === named.columns?.length ? own : result };
}

export function analyzeView(view: ast.NamedQuery, analysis: Analysis): Query {
  const { plan, result } =
    (view.recursion && analyzeRecursion(view, analysis)) ?? analysis.query(view.query, analysis);
  return { plan, result: withUniqueNames(renamed(result, view.columns)) };
}

function joinFunction(
  left: Relation,
  item: ast.FromItem,
  { call, ordinality }: ast.Relation & { kind: "function" },
  analysis: Analysis,
): Relation {
  const routine = analysis.routines.get(call.callee.name.toUpperCase());
  if (routine) return joinRoutine(left, item, routine, call, analysis);
  const callee = calleeOf(call, analysis, "forRows");
  if (callee.kind !== "table")
    reject(
      "misplaced-function",
      `${callee.name} gives a value, not rows`,
      call.span,
      "use it in SELECT, or wrap it in UNNEST or explode",
    );
  if (ordinality && callee.name !== "UNNEST")
    reject("syntax", "only UNNEST takes WITH ORDINALITY", item.span);
  if (item.using || item.asOf) reject("unsupported", "a table function is joined only with ON", item.span);
  if (item.join !== "inner" && item.join !== "left") {
    reject(
      "unsupported",
      `a table function can't be in a ${item.join.toUpperCase()} JOIN`,
      item.span,
      "use CROSS JOIN, or LEFT JOIN ... ON TRUE",
    );
  }
  const args = spreadArguments(
    argumentsOf(call, analysis),
    { analysis, clause: "FROM", columns: left.columns },
    analyzeExpression,
  );
  const use = {
    callee,
    args,
    aliases: item.columnAliases,
    sole: callee.name === "UNNEST" ? item.alias : undefined,
    outer: item.join === "left",
    ordinality,
    span: call.span,
  };
  const on = item.condition?.kind === "boolean" && item.condition.value ? undefined : item.condition;
  if (on && use.outer) {
    const rows = applyTableFunction(ONE_ROW.plan, { ...use, outer: false }, analysis);
    return joinLateral(left, rows, item, analysis);
  }
  const right = asRelation(applyTableFunction(left.plan, use, analysis), item.alias?.name, analysis);
  const columns = [...left.columns, ...right.columns];
  return { plan: analyzeFilter(right.plan, on, { analysis, clause: "ON", columns }), columns };
}
