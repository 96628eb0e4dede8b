import type { ComputedColumn, OnConflict, StatementBody } from "./ast.js";
import { holdsQuery, spelling } from "./brackets.js";
import { readCreateFunction, takeFunctionKeywords } from "./create-function.js";
import { readTableDefinition } from "./create-table.js";
import type { Cursor } from "./cursor.js";
import { readExpression } from "./expression.js";
import { readQuery, readTableName } from "./query.js";

export function readStatement(cursor: Cursor): StatementBody {
  if (cursor.take("CREATE", "DATABASE") || cursor.take("CREATE", "SCHEMA")) {
    // A database needs no declaring, so its name and properties are of no use.
    cursor.rest();
    return { kind: "no-effect" };
  }
  if (cursor.take("USE")) return readUse(cursor);
  if (cursor.take("CREATE")) return readCreate(cursor);
  if (cursor.take("DROP")) return readDrop(cursor);
  if (cursor.take("INSERT")) return readInsert(cursor);
  if (cursor.take("SET")) cursor.expected("`key = value`");
  if (["SELECT", "WITH", "VALUES", "("].some((word) => cursor.sees(word)))
    return { kind: "select", query: readQuery(cursor) };
  return cursor.expected("SELECT, INSERT, CREATE, DROP, USE or SET");
}

function readUse(cursor: Cursor): StatementBody {
  const keyword =
    cursor.peek(1)?.kind === "symbol" || !cursor.peek(1)
      ? undefined
      : cursor.takeAny("CATALOG", "DATABASE", "SCHEMA");
  return { kind: "use", target: keyword === "CATALOG" ? "catalog" : "database", name: readTableName(cursor) };
}

/** A column without a value is dynamic: the query fills it like any other. */
function readPartition(cursor: Cursor): ComputedColumn[] {
  return cursor
    .list(() => {
      const name = cursor.name("a column");
      return cursor.take("=") ? [{ name, expression: readExpression(cursor) }] : [];
    })
    .flat();
}

function readObjectKind(cursor: Cursor): "TABLE" | "VIEW" {
  cursor.takeAny("TEMPORARY", "TEMP", "EXTERNAL");
  return cursor.takeAny("TABLE", "VIEW") ?? cursor.expected("TABLE, VIEW or FUNCTION");
}

function readCreate(cursor: Cursor): StatementBody {
  const replaces = cursor.take("OR", "REPLACE");
  if (takeFunctionKeywords(cursor)) return readCreateFunction(cursor, replaces);
  const temporary = cursor.sees("TEMPORARY") || cursor.sees("TEMP");
  const object = readObjectKind(cursor);
  const onConflict: OnConflict = cursor.take("IF", "NOT", "EXISTS") ? "keep" : replaces ? "replace" : "fail";
  const name = readTableName(cursor);
  // Spark's view USING a data source is a table in all but name.
  const isDataSource = cursor.sees("USING") || (cursor.sees("(") && spelling(cursor.peek(1)) === "USING");
  if (object === "TABLE" || isDataSource) return readTableDefinition(cursor, name, onConflict);
  const columns = cursor.names();
  if (cursor.take("COMMENT")) cursor.string();
  cursor.expect("AS");
  return { kind: "create-view", temporary, onConflict, view: { name, columns, query: readQuery(cursor) } };
}

function readDrop(cursor: Cursor): StatementBody {
  const isFunction = takeFunctionKeywords(cursor);
  if (!isFunction) readObjectKind(cursor);
  const ifExists = cursor.take("IF", "EXISTS");
  return { kind: isFunction ? "drop-function" : "drop", name: readTableName(cursor), ifExists };
}

function readInsert(cursor: Cursor): StatementBody {
  const overwrite =
    (cursor.takeAny("INTO", "OVERWRITE") ?? cursor.expected("INTO or OVERWRITE")) === "OVERWRITE";
  cursor.take("TABLE");
  const table = readTableName(cursor);
  const partition = cursor.take("PARTITION") ? cursor.inside("(", readPartition) : [];
  const columns = holdsQuery(cursor.peek()) ? [] : cursor.names();
  return { kind: "insert", table, overwrite, partition, columns, query: readQuery(cursor) };
}
