import { reject } from "../ir/diagnostic.js";
import type { ColumnDefinition, Identifier, OnConflict, Option, StatementBody } from "./ast.js";
import type { Cursor } from "./cursor.js";
import { readType } from "./type.js";

interface Schema {
  readonly columns: ColumnDefinition[];
  readonly primaryKey: Identifier[];
  watermark: Identifier | undefined;
}

/** Reads what follows the name in CREATE TABLE. */
export function readTableDefinition(cursor: Cursor, name: Identifier, onConflict: OnConflict): StatementBody {
  const schema: Schema = { columns: [], primaryKey: [], watermark: undefined };
  if (cursor.sees("AS") || cursor.sees("LIKE")) {
    reject(
      "unsupported",
      "CREATE TABLE needs a list of columns",
      cursor.span,
      "declare the table and INSERT INTO it, or use CREATE VIEW",
    );
  }
  cursor.inside("(", (inner) => inner.list(() => readElement(inner, schema)));
  const options: Option[] = [];
  for (;;) {
    if (cursor.take("COMMENT")) cursor.string();
    else if (cursor.take("WITH")) options.push(...cursor.inside("(", readOptions));
    else return { kind: "create-table", name, onConflict, ...schema, options };
  }
}

function readElement(cursor: Cursor, schema: Schema): void {
  if (cursor.take("WATERMARK", "FOR")) {
    schema.watermark = cursor.name("a column");
    cursor.expect("AS");
    // The strategy bears only on event-time windows.
    do cursor.next();
    while (!cursor.done && !cursor.sees(","));
    return;
  }
  if (cursor.take("CONSTRAINT")) cursor.name();
  if (cursor.take("PRIMARY", "KEY")) {
    if (!cursor.sees("(")) cursor.expected("the key's columns in brackets");
    schema.primaryKey.push(...cursor.names());
    cursor.take("NOT", "ENFORCED");
  } else schema.columns.push(readColumn(cursor, schema));
}

function readColumn(cursor: Cursor, schema: Schema): ColumnDefinition {
  const name = cursor.name("a column name");
  if (cursor.sees("AS"))
    reject("unsupported", "computed columns are not supported", cursor.span, "compute it in a view");
  const type = readType(cursor);
  const metadata = cursor.take("METADATA");
  if (metadata && cursor.take("FROM")) cursor.string();
  const virtual = metadata && cursor.take("VIRTUAL");
  if (cursor.take("CONSTRAINT")) cursor.name();
  if (cursor.take("PRIMARY", "KEY")) {
    schema.primaryKey.push(name);
    cursor.take("NOT", "ENFORCED");
  }
  if (cursor.take("COMMENT")) cursor.string();
  return { name, type, metadata, virtual };
}

function readOptions(cursor: Cursor): Option[] {
  if (cursor.done) return [];
  return cursor.list(() => {
    const key = cursor.string("an option's name in quotes");
    cursor.expect("=");
    return { key, value: cursor.string("the option's value in quotes") };
  });
}
