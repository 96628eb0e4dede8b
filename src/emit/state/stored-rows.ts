import { join, propertyName, ts, type Fragment } from "../../code/fragment.js";
import { createNamer } from "../../code/names.js";
import type { Column } from "../../ir/expression.js";

/** The fields of the objects in which an operator keeps rows or groups. */
export interface RecordLayout {
  /** Adds a field and gives its name. */
  add(hint: string, type: Fragment, codec?: Fragment): string;
  /** The `Codec` of a field that snapshots have in another form. */
  codecOf(field: string): Fragment | undefined;
  typeOf(field: string): Fragment;
  /** The type of the record, or of one with only some fields. */
  type(only?: readonly string[]): Fragment;
  /** The names of the fields so far. */
  readonly fields: readonly string[];
}

export function createLayout(): RecordLayout {
  const name = createNamer([]);
  const fields: string[] = [];
  const codecs = new Map<string, Fragment | undefined>();
  const types = new Map<string, Fragment>();
  return {
    fields,
    typeOf: (field) => types.get(field)!,
    codecOf: (field) => codecs.get(field),
    add(hint, type, codec) {
      const field = name(hint).name;
      codecs.set(field, codec);
      fields.push(field);
      types.set(field, type);
      return field;
    },
    type: (only = fields) =>
      only.length > 0
        ? ts`{ ${join(
            only.map((field) => ts`${propertyName(field)}: ${types.get(field)!}`),
            ts`; `,
          )} }`
        : ts`object`,
  };
}

export interface StoredColumn {
  readonly column: Column;
  readonly field: string;
}
