// A key is packed into its table column by column, and then looked up:
//
//   packSpan(groups, view, cityStart, cityEnd);
//   packNumber(groups, hour);
//   const entry = addKey(groups);
import { join, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull, settle, type Value } from "../../code/value.js";
import { identityCode, isCompared } from "../../functions/ordering.js";
import { codecList, snapshotCodec } from "../../functions/snapshot-codec.js";
import { nameOr, type Expression } from "../../ir/expression.js";
import type { Definition } from "../../ir/plan.js";
import { isFloating, nullable, type SqlType } from "../../ir/types.js";
import type { ExpressionCompiler } from "../expression/compiler.js";

/** Whether a query holds the values of a type as strings. */
export function isText(type: SqlType): boolean {
  return sketch(typeSyntax(nullable(type, false))) === "string";
}

export interface NamedExpression {
  readonly hint: string;
  readonly expression: Expression;
}

export function named(definitions: readonly Definition[]): NamedExpression[] {
  return definitions.map(({ column, expression }) => ({ hint: column.name, expression }));
}

export function namedAfter(expression: Expression, otherwise: string): NamedExpression {
  return { hint: nameOr(expression, otherwise), expression };
}

export function evaluateKey(
  compiler: ExpressionCompiler,
  scope: Scope,
  columns: readonly NamedExpression[],
): Value[] {
  return columns.map(({ hint, expression }) => settle(scope, compiler.value(scope, expression, hint), hint));
}

/** A packed key has lost the sign of a zero, and has only the identity of a nested value. */
export function packsWhole(type: SqlType): boolean {
  return isCompared(type) && !isFloating(type);
}

export function keyPacker(type: SqlType): Fragment {
  if (isText(type) || !isCompared(type)) return runtime.packText;
  return type.kind === "boolean" ? runtime.packBoolean : runtime.packNumber;
}

/** The statement that packs one column of a key. Text that is still bytes is not decoded. */
export function packKeyColumn(scope: Scope, into: Fragment, value: Value, isLone = false): Fragment {
  const { span, packed, type } = value;
  if (span)
    return ts`${isLone ? runtime.packLoneSpan : runtime.packSpan}(${into}, ${span.input.view}, ${span.start}, ${span.end});`;
  if (packed) return ts`${runtime.packCopy}(${into}, ${packed});`;
  return ts`${isLone && type.kind === "string" ? runtime.packLoneText : keyPacker(type)}(${into}, ${identityCode(type, orNull(value, scope))});`;
}

/**
 * Packs a key. `owner` is a number that comes first, such as that of a group or a window. Nothing may fail or leave
 * between this and the lookup, so evaluate all values first.
 */
export function packKey(scope: Scope, table: Fragment, key: readonly Value[], owner?: Fragment): void {
  if (owner) scope.add(ts`${runtime.packNumber}(${table}, ${owner});`);
  for (const value of key) scope.add(packKeyColumn(scope, table, value, !owner && key.length === 1));
}

/** The `KeyColumn` of each type, for a key that snapshots have as one text. */
function keyColumns(types: readonly SqlType[]): Fragment {
  return ts`[${join(types.map((type) => (!isCompared(type) ? "identity" : isFloating(type) ? "double" : "plain")))}]`;
}

/** The `Codec` for a column of a key. An identity is the same in a snapshot. */
export function keyCodec(type: SqlType, scope: Scope): Fragment | undefined {
  return isCompared(type) ? snapshotCodec(type, scope) : undefined;
}

/** Turns a key, as one value or a list of several, into the KEY of a snapshot. */
export function keyValueCodec(scope: Scope, keys: readonly Expression[]): Fragment | undefined {
  const types = keys.map(({ type }) => type);
  const codecs = types.map((type) => keyCodec(type, scope));
  const args = [keyColumns(types), ...(codecs.some(Boolean) ? [codecList(codecs)] : [])];
  return keys.length > 1 ? ts`${runtime.compositeKeyCodec}(${join(args)})` : codecs[0];
}

/** The entry of the key just packed, which is made if there is none. */
export function entryOfKey(scope: Scope, table: Fragment): Name {
  return scope.constant("entry", ts`${runtime.addKey}(${table})`, { canFail: true });
}
