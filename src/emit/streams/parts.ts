// What the operators of streams have in common: a consumer that is called from several places, and stored rows.
import { join, member, objectLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import { OPTIONS } from "../../code/options.js";
import type { Scope } from "../../code/scope.js";
import { ifThen, RETURN, tryCatch, type Parameter } from "../../code/statement.js";
import { kept, type Value } from "../../code/value.js";
import type { Column } from "../../ir/expression.js";
import type { Definition } from "../../ir/plan.js";
import { bindHeld, type CarriedSlot } from "../expression/compiler.js";
import type { Consumer, Flow } from "../operators/flow.js";
import type { RecordLayout, StoredColumn } from "../state/stored-rows.js";
import { storeValues, type StoredValues } from "../state/stored-values.js";

/** Declares the function that hands one row to a consumer. A row that fails there takes no other with it. */
export function declareEmitter(
  { state }: Flow,
  hint: string,
  parameters: readonly Parameter[],
  { consume, isFull }: Consumer,
  bind: (body: Scope) => void,
): Name {
  return state.function(hint, parameters, (outer) => {
    outer.add(ifThen(isFull, RETURN));
    const body = outer.child("row");
    bind(body);
    consume(body);
    const error = outer.name("error");
    outer.add(tryCatch(body, error, ts`${runtime.skipFailure}(${error}, ${OPTIONS});`));
  });
}

export function bindOp({ compiler }: Flow, scope: Scope, op: Column | undefined, code: Fragment): void {
  if (op) bindHeld(compiler, op, scope, code);
}

export function bindStored(
  { compiler }: Flow,
  scope: Scope,
  record: Fragment,
  { columns, slots }: RowStore,
): void {
  for (const [symbol, slot] of slots) slot.keepIn(scope, ts`${record}[${symbol}]`);
  for (const { column, field } of columns) bindHeld(compiler, column, scope, member(record, field));
}

/** The rows that an operator stores: the columns that it carries, and whatever else it adds to the layout. */
export interface RowStore extends StoredValues {
  readonly columns: readonly StoredColumn[];
  /** The fields in the order in which a snapshot has them. One that serves two purposes comes twice. */
  readonly fields: readonly string[];
  /** The results of calls lie under symbols, where comparing two records doesn't see them. */
  readonly slots: readonly (readonly [symbol: Name, slot: CarriedSlot])[];
  /** The record for the current row. */
  record(
    scope: Scope,
    more?: readonly (readonly [field: string, value: Fragment])[],
    values?: ReadonlyMap<string, Value>,
  ): Fragment;
}

/** `first` are the fields that a helper knows by name. */
export function storeRows(
  flow: Flow,
  carried: readonly Definition[],
  first: readonly Parameters<RecordLayout["add"]>[] = [],
): RowStore {
  const stored = storeValues(flow);
  const fields: string[] = [];
  const listed = (field: string): string => (fields.push(field), field);
  const slots = flow.compiler
    .carriedWith(carried)
    .map((slot) => [flow.state.constant(`${slot.hint} key`, ts`Symbol()`), slot] as const);
  const slotTypes = slots.map(([symbol]) => ts`{ [${symbol}]?: ${runtime.CallResult} }`);
  const layout: RecordLayout = {
    ...stored.layout,
    type: () => join([stored.layout.type(), ...slotTypes], ts` & `),
    add: (hint, type, codec) => listed(stored.layout.add(hint, type, codec)),
  };
  for (const field of first) layout.add(...field);
  return {
    ...stored,
    layout,
    fields,
    slots,
    columns: stored.carry(carried).map((each) => (listed(each.field), each)),
    fieldFor: (expression, hint) => listed(stored.fieldFor(expression, hint)),
    record: (scope, more = [], values = stored.evaluate(scope)) =>
      objectLiteral([
        ...[...values].map(([field, value]) => [field, kept(value, scope)] as const),
        ...more,
        ...slots.map(([symbol, slot]) => [symbol, slot.take(scope)] as const),
      ]),
  };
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
