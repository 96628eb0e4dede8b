import { sameName } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import type { ResultColumn } from "../../ir/plan.js";
import type * as ast from "../../parse/ast.js";
import { findCallee } from "../expressions/callee.js";
import { analyzeExpression } from "../expressions/expression.js";
import { argumentsOf } from "../expressions/named-arguments.js";
import type { Place } from "../expressions/place.js";
import { expandStar, spreadArguments } from "../expressions/star.js";
import type { TableFunctionUse } from "../from/table-function.js";
import { findColumn } from "../relation.js";
import { columnName } from "./column-names.js";

interface SelectList {
  readonly items: readonly ResultColumn[];
  /** Spark's `explode(...)` as a select item, and where among the items its columns go. */
  readonly generator: { readonly use: TableFunctionUse; readonly at: number } | undefined;
}

/** The subqueries of an item that is a key of the GROUP BY are analysed by `keySubquery`. */
export function analyzeSelectList(
  select: ast.Select,
  place: Place,
  keySubquery: Place["subquery"],
): SelectList {
  const { dialect } = place.analysis;
  const items: ResultColumn[] = [];
  let generator: SelectList["generator"];
  for (const { expression: node, aliases } of select.items) {
    const isKey = select.groupBy?.some((key) =>
      refersToItem(key, { expression: node, aliases }, items.length + 1, place),
    );
    const subquery = dialect.aliasesInScope && isKey ? keySubquery : place.subquery;
    const here = {
      ...place,
      subquery,
      aliases: dialect.aliasesInScope ? { items, first: false } : undefined,
    };
    const callee =
      node.kind === "call" && dialect.name === "spark"
        ? findCallee(node.callee.name, place.analysis, "forValue")
        : undefined;
    if (node.kind === "call" && callee?.kind === "table") {
      if (generator)
        reject(
          "unsupported",
          "a select list may have only one table function",
          node.span,
          "use LATERAL VIEW for the others",
        );
      const args = spreadArguments(argumentsOf(node, here.analysis), here, analyzeExpression);
      generator = {
        use: { callee, args, aliases, outer: false, ordinality: false, span: node.span },
        at: items.length,
      };
      continue;
    }
    const extra = aliases[node.kind === "star" ? 0 : 1];
    if (extra)
      reject(
        "syntax",
        node.kind === "star" ? "`*` can't have an alias" : "a value takes one alias",
        extra.span,
        "remove it",
      );
    if (node.kind === "star") items.push(...expandStar(node, place, analyzeExpression));
    else
      items.push({
        expression: analyzeExpression(node, here),
        name: aliases[0]?.name ?? columnName(node, items.length, dialect),
      });
  }
  if (items.length === 0 && !generator) reject("column-count", "this leaves no column", select.span);
  return { items, generator };
}

function refersToItem(
  key: ast.Expression,
  { expression, aliases: [alias] }: ast.SelectItem,
  number: number,
  place: Place,
): boolean {
  const { dialect } = place.analysis;
  if (key.kind === "number") return key.text === `${number}`;
  if (key.kind !== "name" || findColumn(place.columns, key, dialect)) return false;
  return /^ALL$/i.test(key.name)
    ? expression.kind === "subquery"
    : alias !== undefined && sameName(dialect, alias.name, key.name);
}
