import type { TableFunction } from "../../functions/definition.js";
import { asResult } from "../../ir/columns.js";
import type { Expression } from "../../ir/expression.js";
import type { Plan, Query } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { INT, nullable, type Field } from "../../ir/types.js";
import type { Identifier } from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import { renamed } from "../relation.js";

export interface TableFunctionUse {
  readonly callee: TableFunction;
  readonly args: readonly Expression[];
  readonly aliases: readonly Identifier[];
  /** Flink's name for the one column of an UNNEST that has an alias but no list of columns. */
  readonly sole?: Identifier | undefined;
  readonly outer: boolean;
  readonly ordinality: boolean;
  readonly span: Span;
}

/** Joins each row of `input` to the rows of a table function. The result is the function's own columns. */
export function applyTableFunction(input: Plan, use: TableFunctionUse, analysis: Analysis): Query {
  const { callee, span } = use;
  const call = callee.resolve(use.args, siteAt(span, analysis));
  if ("row" in call)
    return {
      plan: input,
      result: renamed(
        call.row.map((expression, i) => ({ name: `${call.prefix ?? "f"}${i}`, expression })),
        use.aliases,
      ),
    };

  const outer = use.outer || callee.outer === true;
  const before: Field[] = callee.position === undefined ? [] : [{ name: callee.position, type: INT }];
  const after: Field[] = use.ordinality ? [{ name: "ORDINALITY", type: INT }] : [];
  const own = use.sole && call.columns.length === 1 ? renamed(call.columns, [use.sole]) : call.columns;
  const all = renamed([...before, ...own, ...after], use.aliases).map(({ name, type }) =>
    analysis.newColumn(name, nullable(type, type.nullable || outer)),
  );
  const columns = all.slice(before.length, before.length + call.columns.length);
  const position =
    before.length > 0
      ? { column: all[0]!, first: 0 }
      : after.length > 0
        ? { column: all.at(-1)!, first: 1 }
        : undefined;
  return {
    plan: { kind: "generate", input, name: callee.name, args: call.args, columns, outer, position },
    result: all.map((column) => asResult(column, span)),
  };
}
