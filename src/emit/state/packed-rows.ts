// Sorts, OVER and joins pack their rows into `RowLists`. Text goes in and out as bytes:
//
//   startRow(sortedRows);
//   packSpan(sortedRows, view, cityStart, cityEnd);
//   packNumber(sortedRows, id);
//   addRow(sortedRows);
//   ...
//   const idAt = skipPacked(sortedRows, sorted);
//   const id = unpackValue(sortedRows, idAt) as number | null;
import { join, NOTHING, objectLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { block, ifThen, lines } from "../../code/statement.js";
import { ALWAYS } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { constantValue, heldValue, kept, orNull, type Value } from "../../code/value.js";
import { compareCode, isCompared } from "../../functions/ordering.js";
import { snapshotCodec, withCodecs } from "../../functions/snapshot-codec.js";
import type { Column, Expression } from "../../ir/expression.js";
import type { Definition, Plan, SortKey } from "../../ir/plan.js";
import { BOOLEAN, isFloating, nullable, type SqlType } from "../../ir/types.js";
import { bindValue, type CarriedSlot, type ExpressionCompiler } from "../expression/compiler.js";
import type { Flow } from "../operators/flow.js";
import { isText, keyCodec, keyPacker, packKey, packKeyColumn, type NamedExpression } from "./keys.js";
import type { Spilled } from "./spilling.js";

/** One value of a packed row. */
interface PackedField {
  readonly hint: string;
  readonly type: SqlType;
  /** It is kept as the JavaScript value that it is. */
  readonly isReference: boolean;
  /** What packs such a value, if not `packReference`. */
  readonly packer?: Fragment;
}

interface RowsShape {
  readonly hint: string;
  readonly keys: readonly { readonly type: SqlType }[];
  readonly order?: readonly SortKey[];
  /** All that a row stores, those of `order` included, as a snapshot lists it. Equal expressions share a field. */
  readonly stored: readonly NamedExpression[];
  /** The columns that come out again. The results of calls on them are packed last. */
  readonly carried?: readonly Definition[];
  /** Strings are read so often that they are kept decoded. */
  readonly keepsStrings?: boolean;
  /** A row starts with a flag for `markMatched`, which snapshots have last. */
  readonly hasMatchFlag?: boolean;
  /** The keys follow from the rows, so snapshots leave them out. */
  readonly impliesKeys?: boolean;
  readonly spilled?: Spilled | undefined;
}

export interface PackedRows {
  /** The `RowLists`, and its `KeyedTable`. */
  readonly lists: Name;
  readonly keys: Fragment;
  readonly spilled: Spilled | undefined;
  /** How many of the first fields are sort keys. */
  readonly sortWidth: number;
  /** Evaluates a row, and gives the statement that packs each field. */
  evaluate(scope: Scope): Fragment[];
  /** Binds columns to their fields in a row. */
  bind(scope: Scope, row: Fragment, columns: readonly Definition[], mayBeNull?: boolean): void;
  fieldOf(expression: Expression): number;
  /** Where one value of any row is packed. */
  placeOf(row: Fragment, expression: Expression): Fragment;
  /** The code of that value. */
  read(row: Fragment, expression: Expression): Fragment;
  /** Puts the rows in snapshots. `state` gives their `KeptState`, from the places of the fields in a tuple. */
  keep(node: Plan, what: string, state?: (saved: Fragment) => Fragment): void;
}

export function distinctExpressions(
  { identify }: ExpressionCompiler,
  items: readonly NamedExpression[],
): NamedExpression[] {
  const first = new Map<number, NamedExpression>();
  for (const item of items)
    if (!first.has(identify(item.expression))) first.set(identify(item.expression), item);
  return [...first.values()];
}

/** Whether the packed values of a type are in the order of the type. */
function hasPackedOrder(type: SqlType): boolean {
  return type.kind === "string" || (isCompared(type) && !isText(type));
}

export function packedField({ hint, expression: { type } }: NamedExpression): PackedField {
  return { hint, type, isReference: !hasPackedOrder(type) };
}

function decodedField(state: Scope, { hint, expression: { type } }: NamedExpression): PackedField {
  const packer = state.constant(`pack ${hint}`, ts`${runtime.decodedTextPacker}()`);
  return { hint, type, isReference: true, packer };
}

export function packField(scope: Scope, into: Fragment, field: PackedField, value: Value): Fragment {
  if (field.isReference) return ts`${packerOf(field)}(${into}, ${kept(value, scope)});`;
  return isFloating(field.type)
    ? ts`${runtime.packDouble}(${into}, ${orNull(value, scope)});`
    : packKeyColumn(scope, into, value);
}

function packSlots(scope: Scope, into: Fragment, slots: readonly CarriedSlot[]): Fragment[] {
  return slots.map((slot) => ts`${runtime.packSlot}(${into}, ${slot.take(scope)});`);
}

/** `first` is the number of fields before them. */
function unpackSlots(
  scope: Scope,
  packed: Fragment,
  row: Fragment,
  first: number,
  slots: readonly CarriedSlot[],
): void {
  if (slots.length === 0) return;
  const results = scope.constant("callResults", ts`${packed}.references as ${runtime.CallResult}[]`);
  slots.forEach((slot, i) => {
    const at = scope.constant(`${slot.hint} at`, ts`${runtime.slotOfField}(${packed}, ${row}, ${first + i})`);
    slot.keepIn(scope, ts`${results}[${at}]`);
  });
}

function packerOf({ type, isReference, packer }: PackedField): Fragment {
  if (packer) return packer;
  return isReference ? runtime.packReference : isFloating(type) ? runtime.packDouble : keyPacker(type);
}

function sortColumn({ name }: Scope, { descending, nullsFirst, expression: { type } }: SortKey): Fragment {
  const [a, b, syntax] = [name("left"), name("right"), typeSyntax(nullable(type, false))];
  const more: [string, Fragment][] = !hasPackedOrder(type)
    ? [["compare", block(ts`(${a}: ${syntax}, ${b}: ${syntax}) => ${compareCode(type, a, b, name)}`)]]
    : isFloating(type)
      ? [["isFloating", ts`true`]]
      : [];
  return objectLiteral([["descending", ts`${descending}`], ["nullsFirst", ts`${nullsFirst}`], ...more]);
}

/** `place` is a buffer and a place in it, as arguments. */
export function packedText(place: Fragment, type: SqlType, hint: string): Value {
  const isNull = ts`${runtime.isPackedNull}(${place})`;
  const present = type.nullable ? { yes: ts`!${isNull}`, no: isNull } : ALWAYS;
  return { type, present, code: ts`${runtime.unpackText}(${place})`, packed: place, hint };
}

/** The values of some fields, which lie one after another from `start`. */
export function unpackFields(
  scope: Scope,
  packed: Fragment,
  start: Fragment,
  fields: readonly PackedField[],
): Value[] {
  let at = start;
  return fields.map(({ hint, type, isReference }, i): Value => {
    if (i > 0) at = scope.constant(`${hint} at`, ts`${runtime.skipPacked}(${packed}, ${at})`);
    const place = ts`${packed}, ${at}`;
    if (type.kind !== "string" || isReference)
      return heldValue(
        scope.constant(
          hint,
          ts`${isReference ? runtime.unpackReference : runtime.unpackValue}(${place}) as ${typeSyntax(type)}`,
        ),
        type,
      );
    return packedText(place, type, hint);
  });
}

/** The columns of an entry's key. */
export function unpackKey(
  scope: Scope,
  table: Fragment,
  entry: Fragment,
  columns: readonly Column[],
): Value[] {
  const start = scope.constant(`${columns[0]!.name} at`, ts`${table}.places[${entry}]!`);
  return unpackFields(
    scope,
    table,
    start,
    columns.map(({ name, type }) => ({ hint: name, type, isReference: false })),
  );
}

export function packRows(flow: Flow, shape: RowsShape): PackedRows {
  const { hint, keys, order = [], stored, keepsStrings = false, hasMatchFlag = false } = shape;
  const { compiler, state } = flow;
  const { identify } = compiler;
  const placeIn = (items: readonly { readonly expression: Expression }[], expression: Expression): number =>
    items.findIndex((item) => identify(item.expression) === identify(expression));
  const sortKeys = order.filter(({ expression }, i) => placeIn(order, expression) === i);
  const items = distinctExpressions(compiler, [
    ...sortKeys.map(({ expression }) => stored[placeIn(stored, expression)]!),
    ...stored,
  ]);
  const fields = items.map((item) =>
    keepsStrings && item.expression.type.kind === "string" ? decodedField(state, item) : packedField(item),
  );
  const flags: PackedField[] = hasMatchFlag ? [{ hint: "isMatched", type: BOOLEAN, isReference: false }] : [];
  const fieldOf = (expression: Expression): number => flags.length + placeIn(items, expression);
  const slots = compiler.carriedWith(shape.carried ?? []);
  const packers = [...[...flags, ...fields].map(packerOf), ...slots.map(() => runtime.packSlot)];
  const sorting = sortKeys.length > 0 ? [ts`[${join(sortKeys.map((key) => sortColumn(state, key)))}]`] : [];
  const lists = state.constant(
    hint,
    ts`${runtime.createRowLists}(${join([keys.length, ts`[${join(packers)}]`, ...sorting])})`,
  );

  return {
    lists,
    keys: ts`${lists}.keys`,
    spilled: shape.spilled,
    sortWidth: sortKeys.length,
    evaluate(scope) {
      const values = stored.map(({ expression, hint }) => compiler.value(scope, expression, hint));
      return [
        ...flags.map((flag) => packField(scope, lists, flag, constantValue(false, BOOLEAN))),
        ...items.map(({ expression }, i) =>
          packField(scope, lists, fields[i]!, values[placeIn(stored, expression)]!),
        ),
        ...packSlots(scope, lists, slots),
      ];
    },
    bind(scope, row, columns, mayBeNull = false) {
      const typed = fields.map((field) => ({
        ...field,
        type: nullable(field.type, mayBeNull || field.type.nullable),
      }));
      const values = unpackFields(scope, lists, row, [...flags, ...typed]);
      for (const { column, expression } of columns)
        bindValue(compiler, column, scope, values[fieldOf(expression)]!);
      unpackSlots(scope, lists, row, values.length, slots);
    },
    fieldOf,
    placeOf: (row, expression) => ts`${runtime.placeOfField}(${lists}, ${row}, ${fieldOf(expression)})`,
    read: (row, expression) =>
      ts`(${runtime.unpackField}(${lists}, ${row}, ${fieldOf(expression)}) as ${typeSyntax(expression.type)})`,
    keep(node, what, keptState = (saved) => ts`${runtime.keptRowLists}(${lists}, ${saved})`) {
      const saved = ts`[${join([...stored.map(({ expression }) => fieldOf(expression)), ...flags.keys()])}]`;
      const codecs = [
        ...(shape.impliesKeys ? [] : keys).map(({ type }) => keyCodec(type, state)),
        ...stored.map(({ expression }) => snapshotCodec(expression.type, state)),
      ];
      flow.keep(node, what, withCodecs(keptState(saved), codecs));
    },
  };
}

/** Stores the current row under a key, or offers it to the `TopRows` of the lists. */
export function storeRow(scope: Scope, rows: PackedRows, key: readonly Value[], top?: Name): void {
  rows.spilled?.watch(scope);
  const fields = rows.evaluate(scope);
  packKey(scope, rows.keys, key);
  const isDropped = top && key.length === 0 ? ifThen(ts`${runtime.dropsRow}(${top})`, scope.skip) : NOTHING;
  const add = top ? ts`${runtime.offerRow}(${top});` : ts`${runtime.addRow}(${rows.lists});`;
  scope.add(
    lines([ts`${runtime.startRow}(${rows.lists});`, ...fields.toSpliced(rows.sortWidth, 0, isDropped), add]),
  );
}
