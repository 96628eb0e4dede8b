import {
  member,
  NOTHING,
  objectLiteral,
  runtime,
  ts,
  type Fragment,
  type Name,
} from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, kept, type Value } from "../../code/value.js";
import type { Physical } from "../../lower/physical-plan.js";
import type { CarriedSlot } from "../expression/compiler.js";
import type { Flow } from "../operators/flow.js";
import { entryOfKey, packKey, packsWhole } from "../state/keys.js";
import { unpackKey } from "../state/packed-rows.js";
import { createLayout, type RecordLayout } from "../state/stored-rows.js";
import { fieldIn, type GroupState } from "./accumulators.js";
import { startCall, type GroupCall } from "./distinct-calls.js";

/** The state of a HashAggregate. */
export interface Groups {
  /** What sets its variables apart from those of another grouping: the first key's name. Empty for the first grouping. */
  readonly subject: string;
  readonly layout: RecordLayout;
  readonly calls: readonly GroupCall[];
  readonly count: Fragment;
  /** The `KeyBatch`es through which rows reach the state. */
  readonly batches: Name[];
  /** Brings the state up to date. */
  flush(scope: Scope): void;
  /** Undefined without keys. */
  readonly table: Name | undefined;
  /** The fields of the keys that the table doesn't give back as they were. */
  readonly keyFields: readonly string[];
  /** The results of calls on a key, each with its field. */
  readonly slots: readonly (readonly [field: string, slot: CarriedSlot])[];
  /** The group of a key, which is made if there is none. It then gets `results` for its slots. */
  find(
    scope: Scope,
    key: readonly Value[],
    results?: readonly Fragment[],
    pack?: (scope: Scope, table: Name, key: readonly Value[]) => void,
  ): { entry: Fragment; group: GroupState };
  /** The same for an entry, with the values of `keyFields`. */
  groupOf(
    scope: Scope,
    entry: Fragment,
    keys?: readonly Fragment[],
    results?: readonly Fragment[],
  ): GroupState;
  /** A list of one field of all groups. */
  listOf(field: string): Fragment;
  /** A group that exists. */
  groupAt(scope: Scope, entry: Fragment): GroupState;
  /** Writes a loop over the groups, in the order in which they were made. */
  each(
    scope: Scope,
    write: (body: Scope, key: readonly Value[], group: GroupState, entry: Fragment) => void,
  ): void;
}

type FieldValues = readonly (readonly [field: string, value: Fragment])[];

interface GroupTable extends Pick<Groups, "groupAt" | "listOf"> {
  readonly table: Name;
  /** Makes the entry's record if it has none, with the fields that are not an aggregate's. */
  recordOf(scope: Scope, entry: Fragment, own: FieldValues): GroupState;
}

/** Each field that is a number is a column of the table. Any others make up a record for each group. */
function declareTable(
  state: Scope,
  subject: string,
  width: number,
  layout: RecordLayout,
  calls: readonly GroupCall[],
): GroupTable {
  const numeric = calls.flatMap(({ running }) => running.numeric);
  const initial = calls.flatMap(({ running }) => running.initial);
  const others = layout.fields.filter((field) => !numeric.includes(field));
  const type = others.length > 0 ? state.type("group", layout.type(others)) : undefined;
  const table = state.constant(
    `${subject} groups`,
    ts`${runtime.createKeyedTable}${type ? ts`<${type}>` : NOTHING}(${width})`,
  );
  const columns = new Map<string, Name>();
  for (const [field, value] of initial.filter(([field]) => numeric.includes(field)))
    columns.set(
      field,
      state.constant(
        `${field} by ${subject || "group"}`,
        ts`${runtime.addColumn}<${layout.typeOf(field)}>(${table}, ${value})`,
      ),
    );
  const placed =
    (entry: Fragment, record: Name | undefined): GroupState =>
    (field) =>
      columns.has(field) ? ts`${columns.get(field)!}[${entry}]!` : member(record!, field);
  return {
    table,
    groupAt: (scope, entry) => placed(entry, type && scope.constant("group", ts`${table}.states[${entry}]!`)),
    listOf: (field) => columns.get(field) ?? ts`${table}.states.map((each) => ${member(ts`each!`, field)})`,
    recordOf(scope, entry, own) {
      const fields = objectLiteral([...own, ...initial.filter(([field]) => !columns.has(field))]);
      const record = ts`(${table}.states[${entry}] ??= ${fields})`;
      return placed(entry, type && scope.constant("group", record, { type, canFail: true }));
    },
  };
}

export function declareGroups(flow: Flow, plan: Physical<"HashAggregate">): Groups {
  const { state } = flow;
  const layout = createLayout();
  const columns = plan.keys.map(({ column }) => column);

  const fieldOfKey = columns.map(({ name, type }) =>
    packsWhole(type) ? undefined : layout.add(name, typeSyntax(type)),
  );
  const calls = plan.calls.map((call) => startCall(flow, layout, call));

  const slots = flow.compiler
    .carriedWith(plan.keys)
    .map((slot) => [layout.add(slot.hint, runtime.CallResult), slot] as const);

  const batches: Name[] = [];
  const flush = (scope: Scope): void =>
    batches.forEach((batch) => scope.add(ts`${runtime.flushKeys}(${batch});`));
  const keyFields = fieldOfKey.filter((field) => field !== undefined);
  const subject = state.declares("groups") ? (columns[0]?.name ?? "") : "";
  const common = { subject, keyFields, layout, calls, slots, batches, flush };

  // Without keys there is one group, even for no rows.
  if (columns.length === 0) {
    const initial = calls.flatMap(({ running }) => running.initial);
    const group = state.constant("totals", objectLiteral(initial), { type: layout.type() });
    return {
      ...common,
      table: undefined,
      count: ts`1`,
      listOf: (field) => ts`[${member(group, field)}]`,
      groupOf: () => group,
      groupAt: () => group,
      find: () => ({ entry: ts`0`, group }),
      each: (scope, write) => scope.block("onlyGroup", (body) => write(body, [], group, ts`0`)),
    };
  }

  const { table, groupAt, listOf, recordOf } = declareTable(state, subject, columns.length, layout, calls);
  const groupOf: Groups["groupOf"] = (scope, entry, keys = [], results = []) =>
    recordOf(scope, entry, [
      ...keyFields.map((field, i) => [field, keys[i]!] as const),
      ...slots.map(([field], i) => [field, results[i] ?? ts`null`] as const),
    ]);
  return {
    ...common,
    table,
    count: ts`${table}.size`,
    groupAt,
    groupOf,
    listOf,
    find(scope, key, results, pack = packKey) {
      const keys = key.flatMap((value, i) => (fieldOfKey[i] ? kept(value, scope) : []));
      pack(scope, table, key);
      const entry = entryOfKey(scope, table);
      return { entry, group: groupOf(scope, entry, keys, results) };
    },
    each(scope, write) {
      const entry = scope.name("entry");
      const writeGroup = (body: Scope): void => {
        const group = groupAt(body, entry);
        const key = unpackKey(body, table, entry, columns).map((value, i) =>
          fieldOfKey[i] ? heldValue(fieldIn(group, fieldOfKey[i]), value.type) : value,
        );
        write(body, key, group, entry);
      };
      scope.loop(ts`for (let ${entry} = 0; ${entry} < ${table}.size; ${entry}++)`, writeGroup, "row");
    },
  };
}
