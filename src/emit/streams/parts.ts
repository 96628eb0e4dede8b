// What the operators of streams have in common: a consumer that is called from several places, and keyed state.
import {
  identifier,
  join,
  member,
  runtime,
  target,
  ts,
  type Fragment,
  type Name,
} from "../../code/fragment.js";
import { clockReading, OPTIONS } from "../../code/options.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { binding, block, ifRead, ifThen, RETURN } from "../../code/statement.js";
import { NEVER } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, hold, orNull, type Value } from "../../code/value.js";
import { identityCode } from "../../functions/ordering.js";
import type { Column, Expression } from "../../ir/expression.js";
import type { Definition, Plan } from "../../ir/plan.js";
import { nullable, type SqlType } from "../../ir/types.js";
import { bindValue } from "../expression/compiler.js";
import type { Consumer, Flow } from "../operators/flow.js";
import type { RecordLayout, StoredColumn } from "../operators/stored-rows.js";
import { recordOf, storeValues, type StoredValues } from "../operators/stored-values.js";

export type Parameter = readonly [name: Name, type: Fragment];

/** Declares a function of the processor. */
export function declareFunction(
  { state }: Flow,
  hint: string,
  parameters: readonly Parameter[],
  write: (body: Scope) => void,
): Name {
  const name = state.name(hint);
  const body = state.child("row", RETURN);
  write(body);
  const list = join(parameters.map(([parameter, type]) => ts`${binding(parameter)}: ${type}`));
  state.add(ifRead(name, ts`\nfunction ${target(name)}${block(ts`(${list}): void {\n${body}\n}`)}\n`));
  return name;
}

/** Declares the function that hands one row to a consumer. A row that fails there takes no other with it. */
export function declareGiver(
  flow: Flow,
  hint: string,
  parameters: readonly Parameter[],
  { consume, isFull }: Consumer,
  bind: (body: Scope) => void,
): Name {
  return declareFunction(flow, hint, parameters, (outer) => {
    if (isFull !== NEVER) outer.add(ifThen(isFull, RETURN));
    const body = outer.child("row");
    bind(body);
    consume(body);
    // The handler reads nothing else, so this name hides nothing.
    outer.add(ts`try {\n${body}\n} catch (error) {\n${runtime.skipFailure}(error, ${OPTIONS});\n}`);
  });
}

/** Declares a name for the type of an operator's records. */
export function declareType({ state }: Flow, hint: string, layout: RecordLayout): Name {
  const { name: unique } = state.name(hint);
  const name = identifier(unique[0]!.toUpperCase() + unique.slice(1));
  state.add(ifRead(name, ts`type ${target(name)} = ${layout.type()};`));
  return name;
}

export function bindOp({ compiler }: Flow, scope: Scope, op: Column | undefined, code: Fragment): void {
  if (op) bindValue(compiler, op, scope, heldValue(code, op.type));
}

export function bindStored(
  { compiler }: Flow,
  scope: Scope,
  record: Fragment,
  columns: readonly StoredColumn[],
): void {
  for (const { column, field } of columns)
    bindValue(compiler, column, scope, heldValue(member(record, field), column.type));
}

export function heldValues({ compiler }: Flow, scope: Scope, expressions: readonly Expression[]): Value[] {
  return expressions.map((expression) => hold(scope, compiler.value(scope, expression)));
}

function isText(type: SqlType): boolean {
  return sketch(typeSyntax(nullable(type, false))) === "string";
}

/** One value that a Map compares as these would be compared. Snapshots store it. */
export function keyOf(scope: Scope, values: readonly Value[]): Fragment {
  const [only] = values;
  if (!only) return ts`null`;
  // Several make the text that `identityOf` gives for a list of them, without the list.
  const part = (value: Value): Fragment => {
    const held = orNull(value, scope);
    return ts`\${${isText(value.type) ? ts`JSON.stringify(${held})` : identityCode(value.type, held)}}`;
  };
  const code =
    values.length === 1
      ? identityCode(only.type, orNull(only, scope))
      : ts`\`[${join(values.map(part), ts`,`)}]\``;
  return "name" in code ? code : scope.constant("key", code);
}

/** The rows that an operator stores: the columns that it carries, and whatever else it adds to the layout. */
export interface RowStore extends StoredValues {
  readonly columns: readonly StoredColumn[];
  /** The fields in the order in which a snapshot has them. One that serves two purposes comes twice. */
  readonly fields: readonly string[];
  /** The record for the current row. */
  record(scope: Scope, more?: readonly (readonly [field: string, value: Fragment])[]): Fragment;
}

/** `first` are the fields that a helper knows by name. */
export function storeRows(
  flow: Flow,
  carried: readonly Definition[],
  first: Readonly<Record<string, Fragment>> = {},
): RowStore {
  const stored = storeValues(flow);
  const fields: string[] = [];
  const listed = (field: string): string => (fields.push(field), field);
  const layout: RecordLayout = {
    ...stored.layout,
    add: (hint, type) => listed(stored.layout.add(hint, type)),
  };
  for (const [field, type] of Object.entries(first)) layout.add(field, type);
  return {
    ...stored,
    layout,
    fields,
    columns: stored.carry(carried).map((each) => (listed(each.field), each)),
    fieldFor: (expression, hint) => listed(stored.fieldFor(expression, hint)),
    record: (scope, more = []) => recordOf(scope, stored.evaluate(scope), ...(more as [string, Fragment][])),
  };
}

export function fieldList(fields: readonly string[]): Fragment {
  return ts`[${join(fields)}]`;
}

/** Bounds a Map of state by `table.exec.state.ttl`. Gives what writes the statement that comes before each use. */
export function expiring(
  flow: Flow,
  node: Plan,
  entries: Name,
): (scope: Scope, key: Fragment, isWritten?: boolean) => void {
  const { state, compiler } = flow;
  const { stateTtl } = compiler.session;
  if (!stateTtl) return () => {};
  const expiry = state.constant(
    `${entries.name} expiry`,
    ts`${runtime.createExpiry}(${entries}, ${stateTtl}, () => ${clockReading(state)})`,
  );
  flow.keep(node, "expiry of keys", expiry);
  return (scope, key, isWritten = true) =>
    scope.add(ts`${expiry}.use(${key}${isWritten ? ts`` : ts`, false`});`);
}

/** Drops and counts a row that is due at a time that `timeline` has passed. */
export function dropIfLate(
  flow: Flow,
  scope: Scope,
  timeline: Name,
  due: Fragment,
  counts: Fragment | undefined,
): void {
  const { countLate } = flow.time;
  scope.add(
    ifThen(
      ts`${due} <= ${timeline}.passed`,
      ts`${counts ? ifThen(ts`${counts}`, countLate) : countLate}\n${scope.skip}`,
    ),
  );
}
