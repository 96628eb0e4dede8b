// The operators of streams keep a state for each key in a `KeyedTable`:
//
//   packSpan(groups, view, cityStart, cityEnd);
//   const entry = addKey(groups);
//   let group = groups.states[entry];
//   if (group === undefined) groups.states[entry] = group = { city: decode(cityStart, cityEnd), visits: 0 };
import { join, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import { clockReading } from "../../code/options.js";
import type { Scope } from "../../code/scope.js";
import { equal } from "../../code/test.js";
import { settle, type Value } from "../../code/value.js";
import { withCodecs } from "../../functions/snapshot-codec.js";
import type { Expression } from "../../ir/expression.js";
import type { Plan } from "../../ir/plan.js";
import type { Flow } from "../operators/flow.js";
import { entryOfKey, keyValueCodec, packKey } from "../state/keys.js";
import type { RecordLayout } from "../state/stored-rows.js";

export interface KeyedState {
  readonly table: Name;
  readonly codec: Fragment | undefined;
  /** Evaluates the current row's key. Text that is still bytes stays so. */
  key(scope: Scope): Value[];
}

/** `leading` is the number of columns that the operator packs before those of the key. */
export function declareKeyedState(
  { compiler, state }: Flow,
  hint: string,
  keys: readonly Expression[],
  type: Fragment,
  leading = 0,
): KeyedState {
  const key = keys.find((each) => each.kind === "column");
  return {
    table: state.constant(
      state.declares(hint) && key ? `${key.column.name} ${hint}` : hint,
      ts`${runtime.createKeyedTable}<${type}>(${leading + keys.length})`,
    ),
    codec: keyValueCodec(state, keys),
    key: (scope) => keys.map((key) => settle(scope, compiler.value(scope, key))),
  };
}

/** The entry of a key, which is made if there is none. Evaluate all that can fail first, or it would stay empty. */
export function addEntry(scope: Scope, { table }: KeyedState, key: readonly Value[]): Name {
  packKey(scope, table, key);
  return entryOfKey(scope, table);
}

/** The state of an entry. `create` writes what happens if it has none, and gives the new one. */
export function stateAt(
  scope: Scope,
  hint: string,
  { table }: KeyedState,
  entry: Fragment,
  create: (scope: Scope) => Fragment,
): Name {
  const found = scope.variable(hint, undefined, ts`${table}.states[${entry}]`);
  scope.when(equal(found, ts`undefined`), (body) => {
    const created = create(body);
    body.add(ts`${table}.states[${entry}] = ${found} = ${created};`);
  });
  return found;
}

/** Bounds a table by `table.exec.state.ttl`, if that is set. Gives its `Expiry`. */
export function declareExpiry(
  flow: Flow,
  node: Plan,
  { table, codec }: KeyedState,
  free?: Fragment,
): Name | undefined {
  const { state, compiler } = flow;
  const { stateTtl } = compiler.session;
  if (!stateTtl) return undefined;
  const args = [table, stateTtl, ts`() => ${clockReading(state)}`, ...(free ? [free] : [])];
  const expiry = state.constant(`${table.name} expiry`, ts`${runtime.createExpiry}(${join(args)})`);
  flow.keep(node, "expiry of keys", withCodecs(expiry, [codec]));
  return expiry;
}

export function useEntry(scope: Scope, expiry: Name | undefined, entry: Fragment): void {
  if (expiry) scope.add(ts`${expiry}.use(${entry});`);
}

/** The fields of a record, in the order in which a snapshot has them. */
export interface Fields {
  readonly layout: RecordLayout;
  readonly fields: readonly string[];
}

export function fieldList({ fields }: Fields): Fragment {
  return ts`[${join(fields)}]`;
}

export function fieldCodecs({ layout, fields }: Fields): (Fragment | undefined)[] {
  return fields.map((field) => layout.codecOf(field));
}

/** A `KeptState` whose tuples are a key and the fields of a record. `kept` takes `before` and then the list of those. */
export function keptKeyed(
  { codec }: KeyedState,
  record: Fields,
  kept: Fragment,
  ...before: Fragment[]
): Fragment {
  return withCodecs(ts`${kept}(${join([...before, fieldList(record)])})`, [codec, ...fieldCodecs(record)]);
}
