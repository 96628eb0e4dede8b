import type { Identifier, OnConflict, StatementBody } from "../ast.js";
import { spelling } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readTableName } from "../queries/from.js";
import { readQuery, seesQuery } from "../queries/query.js";
import { readAlterTable, readPartitions } from "./alter-table.js";
import { readCreateFunction, takeFunctionKeywords } from "./create-function.js";
import { readTableDefinition } from "./create-table.js";
import { readDeclare, readSetVariables, readVariableName } from "./declare.js";

/** A database needs no declaring, and there are no caches, statistics or comments to keep. */
const WITHOUT_EFFECT = [
  ...["CREATE", "ALTER"].flatMap((verb) => ["DATABASE", "SCHEMA", "NAMESPACE"].map((noun) => [verb, noun])),
  ["UNCACHE", "TABLE"],
  ["CLEAR", "CACHE"],
  ["ANALYZE"],
  ["REFRESH"],
  ["COMMENT", "ON"],
];

/** Reads any statement but an INSERT, or the SET of an option. */
export function readStatement(cursor: Cursor): StatementBody {
  if (WITHOUT_EFFECT.some((words) => cursor.take(...words))) return (cursor.rest(), { kind: "no-effect" });
  if (cursor.take("SHOW", "TABLES")) return readShowTables(cursor);
  if (cursor.takeAny("DESCRIBE", "DESC")) return readDescribe(cursor);
  if (cursor.take("USE")) return readUse(cursor);
  if (cursor.take("CREATE")) return readCreate(cursor);
  if (cursor.take("REPLACE", "TABLE")) return readTableDefinition(cursor, readTableName(cursor), "replace");
  if (cursor.take("DROP")) return readDrop(cursor);
  if (cursor.take("ALTER", "TABLE")) return readAlterTable(cursor);
  if (cursor.take("ALTER", "VIEW")) return readAlterView(cursor);
  if (cursor.take("TRUNCATE")) return readTruncate(cursor);
  if (cursor.take("CACHE")) return readCache(cursor);
  if (cursor.take("MSCK", "REPAIR", "TABLE") || cursor.take("REPAIR", "TABLE")) return readRepair(cursor);
  if (cursor.take("MSCK", "TABLE")) return (cursor.rest(), { kind: "no-effect" });
  if (cursor.take("DECLARE")) return readDeclare(cursor);
  if (cursor.take("SET", "VAR") || cursor.take("SET", "VARIABLE")) return readSetVariables(cursor);
  if (cursor.take("SET", "CATALOG")) return { kind: "use", target: "catalog", name: readTableName(cursor) };
  if (cursor.take("SET")) cursor.expected("`key = value`");
  if (seesQuery(cursor)) return { kind: "select", query: readQuery(cursor) };
  return cursor.expected("SELECT, INSERT, CREATE, ALTER, DROP, USE or SET");
}

function readShowTables(cursor: Cursor): StatementBody {
  const database = cursor.takeAny("FROM", "IN") ? readTableName(cursor) : undefined;
  const pattern = cursor.take("LIKE") || !cursor.done ? cursor.string("a pattern in quotes").name : undefined;
  return { kind: "show-tables", database, pattern };
}

function readDescribe(cursor: Cursor): StatementBody {
  if (cursor.peek(1) && !cursor.take("TABLE") && (cursor.take("QUERY") || seesQuery(cursor)))
    return { kind: "describe", relation: { kind: "subquery", query: readQuery(cursor) } };
  const isFile = cursor.peek()?.kind === "string";
  return {
    kind: "describe",
    relation: { kind: "table", name: isFile ? cursor.string() : readTableName(cursor), isFile },
  };
}

function readUse(cursor: Cursor): StatementBody {
  const keyword =
    cursor.peek(1)?.kind === "symbol" || !cursor.peek(1)
      ? undefined
      : cursor.takeAny("CATALOG", "DATABASE", "SCHEMA", "NAMESPACE");
  return { kind: "use", target: keyword === "CATALOG" ? "catalog" : "database", name: readTableName(cursor) };
}

function readObjectKind(cursor: Cursor): "TABLE" | "VIEW" {
  cursor.takeAny("TEMPORARY", "TEMP", "EXTERNAL");
  return cursor.takeAny("TABLE", "VIEW") ?? cursor.expected("TABLE, VIEW or FUNCTION");
}

function readCreate(cursor: Cursor): StatementBody {
  const replaces = cursor.take("OR", "REPLACE");
  if (takeFunctionKeywords(cursor)) return readCreateFunction(cursor, replaces);
  const isGlobal = cursor.take("GLOBAL");
  const temporary = cursor.sees("TEMPORARY") || cursor.sees("TEMP");
  const object = readObjectKind(cursor);
  const onConflict: OnConflict = cursor.take("IF", "NOT", "EXISTS") ? "keep" : replaces ? "replace" : "fail";
  const written = readTableName(cursor);
  const name = isGlobal ? { ...written, name: `global_temp.${written.name}` } : written;
  // Spark's view USING a data source is a table in all but name.
  const isDataSource = cursor.sees("USING") || (cursor.sees("(") && spelling(cursor.peek(1)) === "USING");
  if (object === "TABLE" || isDataSource) return readTableDefinition(cursor, name, onConflict);
  const columns = cursor.sees("(")
    ? cursor.inside("(", (inner) => inner.list(() => readViewColumn(inner)))
    : [];
  while (!cursor.take("AS")) {
    if (cursor.take("COMMENT")) cursor.string();
    else if (cursor.take("TBLPROPERTIES")) cursor.next();
    else if (!takeSchemaMode(cursor)) cursor.expected("`AS`");
  }
  return {
    kind: "create-view",
    temporary,
    onConflict,
    view: { name, columns, query: readQuery(cursor) },
  };
}

/** What a view does when its tables change. Here it keeps its columns and takes their new types. */
function takeSchemaMode(cursor: Cursor): boolean {
  return [["BINDING"], ["COMPENSATION"], ["TYPE", "EVOLUTION"]].some((mode) =>
    cursor.take("WITH", "SCHEMA", ...mode),
  );
}

function readViewColumn(cursor: Cursor): Identifier {
  const name = cursor.name();
  if (cursor.take("COMMENT")) cursor.string();
  return name;
}

function readAlterView(cursor: Cursor): StatementBody {
  const name = readTableName(cursor);
  if (cursor.take("RENAME", "TO"))
    return { kind: "rename", name, ifExists: false, to: readTableName(cursor) };
  if (cursor.takeAny("SET", "UNSET") || takeSchemaMode(cursor)) return (cursor.rest(), { kind: "no-effect" });
  cursor.expect("AS");
  const view = { name, columns: [], query: readQuery(cursor) };
  return { kind: "create-view", temporary: false, onConflict: "replace", view };
}

function readDrop(cursor: Cursor): StatementBody {
  if (cursor.takeAny("DATABASE", "SCHEMA", "NAMESPACE")) {
    cursor.take("IF", "EXISTS");
    const name = readTableName(cursor);
    return { kind: "drop-database", name, cascades: cursor.takeAny("CASCADE", "RESTRICT") === "CASCADE" };
  }
  if (["TEMPORARY", "TEMP"].some((word) => cursor.take(word, "VARIABLE") || cursor.take(word, "VAR")))
    return { kind: "drop-variable", ifExists: cursor.take("IF", "EXISTS"), name: readVariableName(cursor) };
  const isFunction = takeFunctionKeywords(cursor);
  if (!isFunction) readObjectKind(cursor);
  const ifExists = cursor.take("IF", "EXISTS");
  const name = readTableName(cursor);
  cursor.take("PURGE");
  return { kind: isFunction ? "drop-function" : "drop", name, ifExists };
}

function readTruncate(cursor: Cursor): StatementBody {
  cursor.take("TABLE");
  const name = readTableName(cursor);
  return { kind: "truncate", name, ifExists: false, partitions: [readPartitions(cursor).flat()] };
}

/** With a query, CACHE TABLE declares a temporary view. */
function readCache(cursor: Cursor): StatementBody {
  cursor.take("LAZY");
  cursor.expect("TABLE");
  const name = readTableName(cursor);
  if (cursor.take("OPTIONS")) cursor.next();
  if (cursor.done) return { kind: "no-effect" };
  cursor.take("AS");
  const view = { name, columns: [], query: readQuery(cursor) };
  return { kind: "create-view", temporary: true, onConflict: "fail", view };
}

/** Every folder is a partition already, so this only brings back those that the script has dropped. */
function readRepair(cursor: Cursor): StatementBody {
  const name = readTableName(cursor);
  const verb = cursor.takeAny("ADD", "DROP", "SYNC");
  if (verb) cursor.expect("PARTITIONS");
  return verb === "DROP"
    ? { kind: "no-effect" }
    : { kind: "add-partitions", name, ifExists: true, partitions: [[]] };
}
