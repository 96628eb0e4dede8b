import { reject } from "../ir/diagnostic.js";
import type { ResultColumn } from "../ir/plan.js";
import type * as ast from "../parse/ast.js";
import { columnName } from "./column-names.js";
import { findCallee } from "./expressions/callee.js";
import { analyzeExpression } from "./expressions/expression.js";
import type { Place } from "./expressions/place.js";
import { expandStar } from "./expressions/star.js";
import type { TableFunctionUse } from "./table-function.js";

export interface SelectList {
  readonly items: readonly ResultColumn[];
  /** Spark's `explode(...)` as a select item, and where among the items its columns go. */
  readonly generator: { readonly use: TableFunctionUse; readonly at: number } | undefined;
}

export function analyzeSelectList(nodes: readonly ast.SelectItem[], place: Place): SelectList {
  const { dialect } = place.analysis;
  const items: ResultColumn[] = [];
  let generator: SelectList["generator"];
  for (const { expression: node, aliases } of nodes) {
    const here = { ...place, aliases: dialect.aliasesInScope ? { items, first: false } : undefined };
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
      const args = node.args.map((arg) => analyzeExpression(arg, here));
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
  return { items, generator };
}
