import type { AggregateFunction, WindowFunction } from "../../functions/definition.js";
import type { Column, Expression } from "../../ir/expression.js";
import type { ResultColumn } from "../../ir/plan.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis } from "../context.js";
import type { Visible } from "../relation.js";

/** Where an expression stands, and what it can see from there. */
export interface Place {
  readonly analysis: Analysis;
  readonly clause: string;
  readonly columns: readonly Visible[];
  /** The parameters of the lambdas around it, the innermost first. */
  readonly parameters?: readonly Column[];
  /** Select items that may be used by name, before the columns or after them. */
  readonly aliases?: { readonly items: readonly ResultColumn[]; readonly first: boolean } | undefined;
  /** Gives the value of an aggregate call, where one may stand. */
  readonly aggregate?:
    ((callee: AggregateFunction, call: ast.ExpressionOf<"call">) => Expression) | undefined;
  /** The same for a call with OVER, and for a subquery. */
  readonly over?:
    | ((
        callee: AggregateFunction | WindowFunction,
        call: ast.ExpressionOf<"call">,
        place: Place,
      ) => Expression)
    | undefined;
  /** In MATCH_RECOGNIZE: gives the value of a call that only it knows, such as LAST. */
  readonly navigate?: ((call: ast.ExpressionOf<"call">, place: Place) => Expression | undefined) | undefined;
  readonly subquery?: ((node: ast.ExpressionOf<"subquery">, place: Place) => Expression) | undefined;
}

/** `analyzeExpression`, for the files that it imports. */
export type Analyze = (node: ast.Expression, place: Place) => Expression;
