import { join, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { orNull, type Value } from "../../code/value.js";
import type { Plan } from "../../ir/plan.js";
import type { Flow } from "./flow.js";
import { declareIndex, indexEntry, keyPart, type KeyPart } from "./group-index.js";
import type { RecordLayout } from "./stored-rows.js";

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

/** `like` are the keys as they come most often. Those of them that are spans are never decoded. */
export function createRowIndex(
  flow: Flow,
  scope: Scope,
  hint: string,
  like: readonly Value[],
  layout: RecordLayout,
): RowIndex {
  const { state } = flow;
  const parts = like.map((key) => keyPart(scope, key));
  const rows = ts`${layout.type()}[]`;
  const isNumbered = parts.length === 1 && parts[0]!.table !== undefined;
  const index =
    parts.length === 0 || isNumbered
      ? state.constant(hint, ts`[]`, { type: isNumbered ? ts`${rows}[]` : rows })
      : declareIndex(state, hint, parts, rows);

  const partsOf = (here: Scope, keys: readonly Value[], adds: boolean): KeyPart[] =>
    parts.map((part, i) => {
      const { span } = keys[i]!;
      if (!part.table) return { ...part, code: part.ofStored(orNull(keys[i]!, here)) };
      const only = adds ? [] : [false];
      const code = span
        ? ts`numberOfSpan(${join([part.table, span.input.view, span.start, span.end, ...only])})`
        : ts`numberOfText(${join([part.table, orNull(keys[i]!, here), ...only])})`;
      return { ...part, code };
    });
  const entry = (here: Scope, keys: readonly Value[]): ReturnType<typeof indexEntry> =>
    indexEntry(here, index, partsOf(here, keys, true));
  const number = (here: Scope, keys: readonly Value[]): Fragment => partsOf(here, keys, true)[0]!.code;

  return {
    find(here, keys) {
      const codes = partsOf(here, keys, false).map(({ code }) => code);
      if (isNumbered) return ts`${index}[${codes[0]!}]`;
      return codes.reduce((map, code, i) => ts`${map}${i > 0 ? ts`?.` : ts`.`}get(${code})`, index);
    },
    file(here, keys, row) {
      if (parts.length === 0) return here.add(ts`${index}.push(${row});`);
      if (isNumbered) return here.add(ts`fileNumberedRow(${index}, ${number(here, keys)}, ${row});`);
      const { map, key } = entry(here, keys);
      here.add(ts`fileRow(${map}, ${key}, ${row});`);
    },
    mark(here, keys) {
      if (parts.length === 0) return here.add(ts`${index}[0] ??= {};`);
      if (isNumbered) return here.add(ts`${index}[${number(here, keys)}] = SOME_ROWS;`);
      const { map, key, filed } = entry(here, keys);
      here.add(ts`if (!${map}.has(${key})) ${map}.set(${filed}, SOME_ROWS);`);
    },
    list(here, keys) {
      if (parts.length === 0) return index;
      if (isNumbered) return here.constant("kept", ts`(${index}[${number(here, keys)}] ??= [])`);
      const { map, key } = entry(here, keys);
      return here.constant("kept", ts`rowsOfKey(${map}, ${key})`);
    },
    lists:
      parts.length === 0
        ? ts`[${index}]`
        : isNumbered
          ? index
          : parts.length === 1
            ? ts`${index}.values()`
            : ts`listsIn<${layout.type()}>(${index})`,
    keep(node, what) {
      const levels = parts.map(({ table }) => (table ? ts`spanNumbering(${table})` : null));
      flow.keep(node, what, ts`keptIndex(${index}, [${join(levels)}], [${join(layout.fields)}])`);
    },
  };
}
