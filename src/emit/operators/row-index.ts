import { join, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { orNull, type Value } from "../../code/value.js";
import type { Plan } from "../../ir/plan.js";
import type { Flow } from "./flow.js";
import { declareIndex, indexEntry, keyPart, type KeyPart } from "./group-index.js";
import type { RecordLayout } from "./stored-rows.js";

/** An entry for each value of one or more keys: a Map of Maps, or an array where the only key is a span. */
export interface KeyIndex {
  readonly name: Name;
  readonly isArray: boolean;
  /** What numbers each level, for snapshots. */
  readonly levels: Fragment;
  /** The entry, or `undefined`. */
  find(scope: Scope, keys: readonly Value[]): Fragment;
  /** The innermost Map or the array, and the key into it, for an entry that is about to be made. */
  slot(scope: Scope, keys: readonly Value[]): ReturnType<typeof indexEntry>;
  update(scope: Scope, keys: readonly Value[], changed: (entry: Fragment) => Fragment): void;
}

/** `like` are the keys as they come most often. Those of them that are spans are never decoded. `empty` may make a special Map. */
export function createKeyIndex(
  scope: Scope,
  hint: string,
  like: readonly Value[],
  entry: Fragment,
  empty?: Fragment,
): KeyIndex {
  const parts = like.map((key) => keyPart(scope, key));
  const isArray = parts.length === 1 && parts[0]!.table !== undefined;
  const name = isArray
    ? scope.root.constant(hint, ts`[]`, { type: ts`${entry}[]` })
    : empty
      ? scope.root.constant(hint, empty)
      : declareIndex(scope, hint, parts, entry);

  const partsOf = (here: Scope, keys: readonly Value[], adds: boolean): KeyPart[] =>
    parts.map((part, i) => {
      const { span } = keys[i]!;
      if (!part.table) return { ...part, code: part.ofStored(orNull(keys[i]!, here)) };
      const only = adds ? [] : [false];
      const code = span
        ? ts`${runtime.numberOfSpan}(${join([part.table, span.input.view, span.start, span.end, ...only])})`
        : ts`${runtime.numberOfText}(${join([part.table, orNull(keys[i]!, here), ...only])})`;
      return { ...part, code };
    });
  const slot: KeyIndex["slot"] = (here, keys) => indexEntry(here, name, partsOf(here, keys, true));

  return {
    name,
    isArray,
    levels: ts`[${join(parts.map(({ table }) => (table ? ts`${runtime.spanNumbering}(${table})` : null)))}]`,
    find(here, keys) {
      const codes = partsOf(here, keys, false).map(({ code }) => code);
      if (isArray) return ts`${name}[${codes[0]!}]`;
      return codes.reduce((map, code, i) => ts`${map}${i > 0 ? ts`?.` : ts`.`}get(${code})`, name);
    },
    slot,
    update(here, keys, changed) {
      const { map, key, filed } = slot(here, keys);
      here.add(
        isArray
          ? ts`${map}[${key}] = ${changed(ts`${map}[${key}]`)};`
          : ts`${map}.set(${filed}, ${changed(ts`${map}.get(${key})`)});`,
      );
    },
  };
}

/** Lists of stored rows, by their keys. Each method takes the values of the keys. */
export interface RowIndex {
  /** The list, or `undefined`. Without keys there is one list, which may be empty. */
  find(scope: Scope, keys: readonly Value[]): Fragment;
  file(scope: Scope, keys: readonly Value[], row: Fragment): void;
  /** Notes only that the keys have a row. */
  mark(scope: Scope, keys: readonly Value[]): void;
  /** The list, which is made if there is none. */
  list(scope: Scope, keys: readonly Value[]): Name;
  /** An iterable of all lists. */
  readonly lists: Fragment;
  /** Puts the rows in snapshots. */
  keep(node: Plan, what: string): void;
}

export function createRowIndex(
  flow: Flow,
  scope: Scope,
  hint: string,
  like: readonly Value[],
  layout: RecordLayout,
): RowIndex {
  const rows = ts`${layout.type()}[]`;
  const keeper = (index: Name, levels: Fragment) => (node: Plan, what: string) =>
    flow.keep(node, what, ts`${runtime.keptIndex}(${index}, ${levels}, [${join(layout.fields)}])`);
  if (like.length === 0) {
    const list = flow.state.constant(hint, ts`[]`, { type: rows });
    return {
      find: () => list,
      file: (here, _, row) => here.add(ts`${list}.push(${row});`),
      mark: (here) => here.add(ts`${list}[0] ??= {};`),
      list: () => list,
      lists: ts`[${list}]`,
      keep: keeper(list, ts`[]`),
    };
  }

  const { name, isArray, levels, find, slot, update } = createKeyIndex(scope, hint, like, rows);
  return {
    find,
    file(here, keys, row) {
      const { map, key } = slot(here, keys);
      here.add(ts`${isArray ? runtime.fileNumberedRow : runtime.fileRow}(${map}, ${key}, ${row});`);
    },
    mark: (here, keys) => update(here, keys, () => runtime.SOME_ROWS),
    list(here, keys) {
      const { map, key } = slot(here, keys);
      return here.constant(
        "kept",
        isArray ? ts`(${map}[${key}] ??= [])` : ts`${runtime.rowsOfKey}(${map}, ${key})`,
      );
    },
    lists: isArray
      ? name
      : like.length === 1
        ? ts`${name}.values()`
        : ts`${runtime.listsIn}<${layout.type()}>(${name})`,
    keep: keeper(name, levels),
  };
}
