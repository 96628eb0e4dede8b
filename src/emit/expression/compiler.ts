import type { JsonPath } from "../../../templates/bytes/json/json-scan.js";
import type { Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import type { Test } from "../../code/test.js";
import { heldValue, type Value } from "../../code/value.js";
import type { Semantics } from "../../dialects/session.js";
import type { Column, Expression } from "../../ir/expression.js";
import type { Identify } from "../../ir/identity.js";
import type { Definition } from "../../ir/plan.js";
import type { Source, Span } from "../../ir/source.js";
import type { SqlType } from "../../ir/types.js";

/** The slot for the result of a user's function, which an operator takes from the rows of its input to its own. */
export interface CarriedSlot {
  readonly hint: string;
  /** Its content for the current row of the input. Evaluate the row's own values first. */
  take(scope: Scope): Fragment;
  /** Fills the slot of the row that comes out. */
  give(scope: Scope, content: Fragment): void;
  /** Has a variable or a property serve as that slot, so that a result stays there. */
  keepIn(scope: Scope, place: Fragment): void;
}

/** How a column is read. `read` runs where the column is first needed on each path. */
export interface Binding {
  /** The outermost block in which it can be read. */
  readonly home: Scope;
  readonly canFail?: boolean;
  read(scope: Scope): Value;
  /** Reads a scalar inside it without building it, and fails where `read` would. */
  readonly readPart?: ((scope: Scope, path: JsonPath, type: SqlType) => Value) | undefined;
}

/** Compiles the expressions of one plan into statements in a scope, plus a value. */
export interface ExpressionCompiler extends Semantics {
  readonly source: Source;
  readonly identify: Identify;
  /** What an operator that makes these columns takes along with them. */
  carriedWith(definitions: readonly Definition[]): CarriedSlot[];
  /** Without a binding, the column goes out of reach. */
  bind(column: Column, binding: Binding | undefined): void;
  value(scope: Scope, expression: Expression, hint?: string): Value;
  /** Whether a condition is TRUE. */
  test(scope: Scope, condition: Expression): Test;
  /** Whether some function in it can fail. Reading a bad cell doesn't count. */
  canFail(expression: Expression): boolean;
  /** The same, or whether it reads a cell that can be bad. */
  mayFail(expression: Expression): boolean;
  /** The outermost block to which work on these operands can move, without making any row fail. */
  hoisted(scope: Scope, operands: readonly Expression[]): Scope;
  /** A string literal that names some SQL in a run-time error. */
  where(span: Span, hint?: string): Fragment;
}

/** Brings values of the current row into a function that is declared apart from it, as its parameters. */
interface RowReader {
  readonly row: Scope;
  value(scope: Scope, expression: Expression, hint: string | undefined): Value;
  test(condition: Expression): Test;
  /** For code of the row that is no expression. */
  pass(hint: string, type: Fragment, code: Fragment): Fragment;
  passTest(hint: string, test: Test): Test;
}

/** Has `reader` stand in for the compiler in the body of such a function. */
export function readFromRow(body: Scope, reader: RowReader): void {
  body.once("row reader", () => reader);
}

export function rowReaderOf(scope: Scope): RowReader | undefined {
  return scope.recall("row reader");
}

export function bindValue(compiler: ExpressionCompiler, column: Column, home: Scope, value: Value): void {
  compiler.bind(column, { home, read: () => ({ ...value, hint: column.name }) });
}

/** Binds a column to a variable, or a property of one, that holds its value or `null`. */
export function bindHeld(compiler: ExpressionCompiler, column: Column, home: Scope, code: Fragment): void {
  bindValue(compiler, column, home, heldValue(code, column.type));
}
