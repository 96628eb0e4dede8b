import { timestampType } from "../../functions/time/time-arguments.js";
import { reject } from "../../ir/diagnostic.js";
import { reference } from "../../ir/expression.js";
import type { MatchVariable } from "../../ir/match-plan.js";
import type { Plan, Query, ResultColumn } from "../../ir/plan.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis } from "../context.js";
import { analyzeCondition, analyzeExpression } from "../expressions/expression.js";
import type { Relation } from "../relation.js";
import { columnName } from "../select/column-names.js";
import { sorted, sortKey } from "../select/ordering.js";
import { lengthOf } from "../windows/time-windows.js";
import { createNavigation, type Navigation } from "./navigation.js";
import { checkPattern, modeOf, placeOf } from "./pattern.js";

/** A variable without a definition takes any row. */
function variablesOf(
  { pattern, definitions }: ast.MatchRecognize,
  navigation: Navigation,
  { dialect }: Analysis,
): MatchVariable[] {
  const places = definitions.map(({ name }) => placeOf(name, pattern, dialect));
  const twice = definitions.find((_, i) => places.indexOf(places[i]!) < i)?.name;
  if (twice)
    reject(
      "duplicate-name",
      `\`${twice.name}\` is defined twice`,
      twice.span,
      "join the conditions with AND",
    );
  return pattern.map((variable, place) => {
    const written = definitions[places.indexOf(place)]?.expression;
    const condition = written && analyzeCondition(written, navigation.placeFor("DEFINE"));
    return {
      name: variable.name.name,
      least: variable.least,
      most: variable.most,
      mode: modeOf(variable),
      condition,
    };
  });
}

/** MATCH_RECOGNIZE: a row for each match, with the partition's columns and then the measures. */
export function analyzeMatch(node: ast.MatchRecognize, source: Relation, analysis: Analysis): Query {
  const { pattern, partitionBy, orderBy, skip, span } = node;
  const { dialect } = analysis;
  checkPattern(pattern, dialect);
  const rows = { analysis, clause: "MATCH_RECOGNIZE", columns: source.columns };
  const keys = orderBy.map((item) => sortKey(item, analyzeExpression(item.expression, rows)));
  const { expression: time, descending } = keys[0]!;
  if (time.type.kind !== "timestamp" || descending)
    reject("type-mismatch", "MATCH_RECOGNIZE must be ordered first by a TIMESTAMP, ascending", time.span);
  const partition = partitionBy.map((key, i): ResultColumn => ({
    name: columnName(key, i, dialect),
    expression: analyzeExpression(key, rows),
  }));
  const carried = [{ name: "time", expression: time }, ...partition, ...source.columns];
  const {
    plan: input,
    result: [ordered, ...others],
  } = sorted({ plan: source.plan, result: carried }, keys, analysis);
  const sortedPartition = others.slice(0, partition.length);

  const navigation = createNavigation(
    others.slice(partition.length),
    pattern.map(({ name }) => name.name),
    analysis,
  );
  const variables = variablesOf(node, navigation, analysis);
  const matchTime = analysis.newColumn("match_rowtime", timestampType(3, time.type.zoned));
  const result = sortedPartition.map(({ name, expression }) => {
    const column = analysis.newColumn(name, expression.type);
    navigation.reads.push({ column, expression, variable: undefined, row: { from: "last", offset: 0 } });
    return { name, expression: reference(column, expression.span) };
  });
  for (const { name, expression } of node.measures) {
    if (result.some((column) => column.name === name.name))
      reject(
        "duplicate-name",
        `there are two columns named \`${name.name}\``,
        name.span,
        "rename the measure",
      );
    result.push({
      name: name.name,
      expression: analyzeExpression(expression, navigation.placeFor("MEASURES", matchTime)),
    });
  }
  if (result.length === 0)
    reject("column-count", "this MATCH_RECOGNIZE gives no columns", span, "add MEASURES");

  const plan: Plan = {
    kind: "match",
    input,
    time: ordered!.expression,
    partition: sortedPartition.map(({ expression }) => expression),
    variables,
    reads: navigation.reads,
    calls: navigation.calls,
    within: node.within && lengthOf(node.within, analysis),
    skip:
      typeof skip === "string" ? skip : { to: skip.to, variable: placeOf(skip.variable, pattern, dialect) },
    matchTime,
    span,
  };
  return { plan, result };
}
