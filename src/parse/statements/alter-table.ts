import { reject } from "../../ir/diagnostic.js";
import type { ColumnPosition, Identifier, PartitionTest, StatementBody, TableChange } from "../ast.js";
import { spelling } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readExpression } from "../expressions/expression.js";
import { readType } from "../expressions/type.js";
import { readTableName } from "../queries/from.js";
import { emptySchema, readElement } from "./create-table.js";
import { readOptions } from "./options.js";
import { readChangedProperties } from "./storage-clauses.js";

/** Reads `PARTITION (dt = 'x')` as often as it comes. Hive also takes ranges, such as `dt < 'x'`. */
export function readPartitions(cursor: Cursor, locations: Identifier[] = []): PartitionTest[][] {
  const readTest = (inner: Cursor): PartitionTest => {
    const column = inner.name("a partition column");
    const operator =
      inner.takeAny("=", "<>", "!=", "<", "<=", ">", ">=") ?? inner.expected("`=` and a value");
    return { column, operator: operator.replace("!=", "<>"), value: readExpression(inner) };
  };
  const partitions: PartitionTest[][] = [];
  while (cursor.take("PARTITION")) {
    partitions.push(cursor.inside("(", (inner) => inner.list(() => readTest(inner))));
    // These say how a warehouse keeps the partition.
    if (cursor.take("LOCATION")) locations.push(cursor.string());
    if (cursor.take("WITH")) readOptions(cursor);
    cursor.take(",");
  }
  return partitions;
}

/** Reads what follows ALTER TABLE. */
export function readAlterTable(cursor: Cursor): StatementBody {
  const target = { ifExists: cursor.take("IF", "EXISTS"), name: readTableName(cursor) };
  if (cursor.take("RENAME", "TO")) return { kind: "rename", ...target, to: readTableName(cursor) };
  if (cursor.take("RECOVER", "PARTITIONS")) return { kind: "add-partitions", ...target, partitions: [[]] };
  for (const [verb, kind, guard] of [
    ["ADD", "add-partitions", ["IF", "NOT", "EXISTS"]],
    ["DROP", "drop-partitions", ["IF", "EXISTS"]],
  ] as const) {
    const isMeant = cursor.sees(verb, "PARTITION", "(") || cursor.sees(verb, ...guard, "PARTITION", "(");
    if (!isMeant) continue;
    cursor.expect(verb);
    cursor.take(...guard);
    const locations: Identifier[] = [];
    const partitions = readPartitions(cursor, locations);
    cursor.take("PURGE");
    return { kind, ...target, partitions, locations };
  }
  const changes = readChanges(cursor);
  cursor.takeAny("CASCADE", "RESTRICT");
  return { kind: "alter-table", ...target, changes };
}

/** Reads a list that may stand in brackets. */
function readList<Element>(cursor: Cursor, read: (cursor: Cursor) => Element[]): Element[] {
  const readAll = (inner: Cursor): Element[] => inner.list(() => read(inner)).flat();
  return cursor.sees("(") ? cursor.inside("(", readAll) : readAll(cursor);
}

function takeColumnKeyword(cursor: Cursor): void {
  cursor.takeAny("COLUMNS", "COLUMN");
}

function readChanges(cursor: Cursor): TableChange[] {
  const { span } = cursor;
  const spelled = `${spelling(cursor.peek())} ${spelling(cursor.peek(1))}`.replace(/\s\W*$/, "");
  if (cursor.sees("SET", "TBLPROPERTIES") || cursor.sees("UNSET", "TBLPROPERTIES"))
    return readChangedProperties(cursor);
  if (cursor.sees("SET", "(") && cursor.take("SET"))
    return [{ kind: "options", set: readOptions(cursor), reset: [] }];
  if (cursor.take("RESET"))
    return [{ kind: "options", set: [], reset: readList(cursor, (inner) => [inner.string()]) }];
  const verb = cursor.takeAny("ADD", "MODIFY", "DROP", "RENAME", "ALTER", "CHANGE");
  if (!verb) {
    if (cursor.done) cursor.expected("ADD, DROP, MODIFY, RENAME or SET");
    reject("unsupported", `ALTER TABLE ... ${spelled} is not supported`, span, "declare the table anew");
  }
  takeColumnKeyword(cursor);
  switch (verb) {
    case "ADD":
    case "MODIFY":
      return readList(cursor, (inner) =>
        readDeclared(inner, verb === "ADD" ? "add-column" : "replace-column"),
      );
    case "DROP":
      return readDropped(cursor);
    case "RENAME":
      return [
        { kind: "rename-column", column: cursor.name("a column"), to: (cursor.expect("TO"), cursor.name()) },
      ];
    case "ALTER":
    case "CHANGE":
      return cursor.list(() => readChangedColumn(cursor, cursor.name("a column"))).flat();
  }
}

function readPosition(cursor: Cursor): ColumnPosition {
  return cursor.take("FIRST")
    ? "first"
    : cursor.take("AFTER")
      ? { after: cursor.name("a column") }
      : undefined;
}

function readDeclared(cursor: Cursor, kind: "add-column" | "replace-column"): TableChange[] {
  const schema = emptySchema();
  readElement(cursor, schema);
  const { columns, primaryKey, watermark } = schema;
  const changes: TableChange[] = columns.map((column) => ({ kind, column, position: readPosition(cursor) }));
  if (primaryKey.length > 0) changes.push({ kind: "primary-key", columns: primaryKey });
  return watermark ? [{ kind: "watermark", watermark }] : changes;
}

function readDropped(cursor: Cursor): TableChange[] {
  if (cursor.take("WATERMARK")) return [{ kind: "watermark", watermark: undefined }];
  if (cursor.take("PRIMARY", "KEY") || (cursor.take("CONSTRAINT") && cursor.name()))
    return [{ kind: "primary-key", columns: [] }];
  const ifExists = cursor.take("IF", "EXISTS");
  return readList(cursor, (inner) => [{ kind: "drop-column", column: inner.name("a column"), ifExists }]);
}

/** Spark's `ALTER COLUMN c TYPE t` or `COMMENT '...'`, and Hive's `CHANGE old new type`. */
function readChangedColumn(cursor: Cursor, column: Identifier): TableChange[] {
  if (cursor.take("COMMENT")) return (cursor.string(), []);
  if (["SET", "DROP", "FIRST", "AFTER"].some((word) => cursor.sees(word)))
    reject("unsupported", "ALTER COLUMN can change only a type or a comment", cursor.span);
  const name = cursor.take("TYPE") ? column : cursor.name("the column's new name");
  const declared = { name, type: readType(cursor), metadata: false, virtual: false };
  if (cursor.take("COMMENT")) cursor.string();
  return [
    { kind: "rename-column", column, to: name },
    { kind: "replace-column", column: declared, position: readPosition(cursor) },
  ];
}
