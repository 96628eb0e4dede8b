import { join, member, propertyName, ts, type Fragment, type Name } from "../../code/fragment.js";
import { createNamer } from "../../code/names.js";
import type { Scope } from "../../code/scope.js";
import { binding, BREAK, ifThen } from "../../code/statement.js";
import { NEVER } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue } from "../../code/value.js";
import type { Column } from "../../ir/expression.js";
import { bindValue } from "../expression/compiler.js";
import type { Consumer, Flow } from "./flow.js";

/** The fields of the objects in which an operator keeps rows or groups. */
export interface RecordLayout {
  /** Adds a field and gives its name. */
  add(hint: string, type: Fragment, codec?: Fragment): string;
  /** The `Codec` of a field that snapshots have in another form. */
  codecOf(field: string): Fragment | undefined;
  type(): Fragment;
  /** The names of the fields so far. */
  readonly fields: readonly string[];
}

export function createLayout(): RecordLayout {
  const name = createNamer([]);
  const fields: string[] = [];
  const codecs = new Map<string, Fragment | undefined>();
  const declared: Fragment[] = [];
  return {
    fields,
    codecOf: (field) => codecs.get(field),
    add(hint, type, codec) {
      const field = name(hint).name;
      codecs.set(field, codec);
      fields.push(field);
      declared.push(ts`${propertyName(field)}: ${type}`);
      return field;
    },
    type: () => (fields.length > 0 ? ts`{ ${join(declared, ts`; `)} }` : ts`object`),
  };
}

export interface StoredColumn {
  readonly column: Column;
  readonly field: string;
}

export function storeColumn(layout: RecordLayout, column: Column): StoredColumn {
  return { column, field: layout.add(column.name, typeSyntax(column.type)) };
}

/** Gives the consumer a row for each stored object, once the input has ended. */
export function replay(
  { compiler, finish }: Flow,
  list: Name,
  hint: string,
  columns: readonly StoredColumn[],
  { consume, isFull }: Consumer,
  bindMore?: (scope: Scope, record: Name) => void,
): void {
  const record = finish.name(hint);
  const write = (scope: Scope): void => {
    if (isFull !== NEVER) scope.add(ifThen(isFull, BREAK));
    for (const { column, field } of columns)
      bindValue(compiler, column, scope, heldValue(member(record, field), column.type));
    bindMore?.(scope, record);
    consume(scope);
  };
  finish.loop(ts`for (const ${binding(record)} of ${list})`, write, "row");
}
