import { ts } from "../../code/fragment.js";
import { Scope } from "../../code/scope.js";
import { block, callbackParameters, lines, returning } from "../../code/statement.js";
import { ALWAYS } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, orNull, type Value } from "../../code/value.js";
import type { ExpressionOf } from "../../ir/expression.js";
import type { ExpressionCompiler } from "./compiler.js";

/** A lambda as an arrow function. Its body is a loop to the hoisting, so work that needs no parameter can move out. */
export function compileLambda(
  compiler: ExpressionCompiler,
  scope: Scope,
  { parameters, body, type }: ExpressionOf<"lambda">,
): Value {
  const inner = scope.child("lambda");
  const declared = parameters.map((column) => {
    const name = scope.name(column.name);
    compiler.bind(column, {
      home: inner,
      read: () => ({ ...heldValue(name, column.type), hint: column.name }),
    });
    return [name, typeSyntax(column.type)] as const;
  });
  const result = orNull(compiler.value(inner, body), inner);
  for (const column of parameters) compiler.bind(column, undefined);
  const code = inner.isEmpty ? ts`(${result})` : ts`{\n${lines([inner.code, returning(result)])}\n}`;
  return {
    type,
    present: ALWAYS,
    held: true,
    code: block(ts`((${callbackParameters(declared)}): ${typeSyntax(body.type)} => ${code})`),
  };
}
