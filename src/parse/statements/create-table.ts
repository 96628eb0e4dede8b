import type {
  ColumnDefinition,
  ComputedColumn,
  Identifier,
  LikeFeature,
  LikeStrategy,
  OnConflict,
  Option,
  StatementBody,
  TableDefinition,
} from "../ast.js";
import { holdsQuery } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readExpression } from "../expressions/expression.js";
import { readType } from "../expressions/type.js";
import { readTableName } from "../queries/from.js";
import { readQuery } from "../queries/query.js";
import { dataSourceOptions, readProvider, readSparkOptions } from "./data-source.js";
import { readOptions } from "./options.js";
import { readStorageClause, type Storage } from "./storage-clauses.js";

interface Schema {
  readonly columns: (ColumnDefinition | ComputedColumn)[];
  readonly primaryKey: Identifier[];
  readonly partitionedBy: Identifier[];
  watermark: TableDefinition["watermark"];
  like: TableDefinition["like"];
}

export function emptySchema(): Schema {
  return { columns: [], primaryKey: [], partitionedBy: [], watermark: undefined, like: undefined };
}

const seesQuery = (cursor: Cursor): boolean => cursor.sees("SELECT") || holdsQuery(cursor.peek());

/** Reads what follows the name in CREATE TABLE. */
export function readTableDefinition(cursor: Cursor, name: Identifier, onConflict: OnConflict): StatementBody {
  const schema = emptySchema();
  if (cursor.sees("(") && !seesQuery(cursor))
    cursor.inside("(", (inner) => inner.list(() => readElement(inner, schema)));
  const options: Option[] = [];
  const storage: Storage = { options };
  const written: Option[] = [];
  let provider: Identifier | undefined;
  let isHive = false;
  for (;;) {
    isHive ||= cursor.sees("STORED", "AS") || cursor.sees("ROW", "FORMAT");
    if (readStorageClause(cursor, storage)) continue;
    if (cursor.take("COMMENT")) cursor.string();
    else if (cursor.take("WITH")) options.push(...readOptions(cursor));
    else if (cursor.take("USING")) provider = readProvider(cursor);
    else if (provider && cursor.take("OPTIONS")) written.push(...readSparkOptions(cursor));
    else if (cursor.take("PARTITIONED", "BY"))
      cursor.inside("(", (inner) => inner.list(() => readPartitionColumn(inner, schema)));
    else if (cursor.take("LIKE"))
      schema.like = {
        source: readTableName(cursor),
        strategies: cursor.sees("(") ? cursor.inside("(", readStrategies) : {},
      };
    else break;
  }
  if (provider) options.unshift(...dataSourceOptions(provider, written));
  const definition = { name, onConflict, ...schema, ...storage, isHive };
  if (cursor.take("AS") || seesQuery(cursor))
    return { kind: "create-table-as", ...definition, query: readQuery(cursor) };
  // A file can supply the columns.
  if (schema.columns.length === 0 && !schema.like && options.length === 0)
    cursor.expected("a list of columns");
  return { kind: "create-table", ...definition };
}

/** Flink names a column that is declared already. Hive declares one here. */
function readPartitionColumn(cursor: Cursor, schema: Schema): void {
  if (!cursor.peek(1) || cursor.peek(1)?.value === ",") schema.partitionedBy.push(cursor.name("a column"));
  else {
    schema.columns.push(readColumn(cursor, schema));
    schema.partitionedBy.push(schema.columns.at(-1)!.name);
  }
}

function readStrategies(cursor: Cursor): Partial<Record<LikeFeature, LikeStrategy>> {
  const strategies: Partial<Record<LikeFeature, LikeStrategy>> = {};
  while (!cursor.done) {
    const strategy =
      cursor.takeAny("INCLUDING", "EXCLUDING", "OVERWRITING") ??
      cursor.expected("INCLUDING, EXCLUDING or OVERWRITING");
    const features: LikeFeature[] = ["GENERATED", "METADATA", "OPTIONS", "WATERMARKS"];
    if (strategy !== "OVERWRITING") features.push("ALL", "CONSTRAINTS", "DISTRIBUTION", "PARTITIONS");
    strategies[cursor.takeAny(...features) ?? cursor.expected(`one of ${features.join(", ")}`)] = strategy;
    cursor.take(",");
  }
  return strategies;
}

/** Adds a column, a watermark or a primary key to the schema. */
export function readElement(cursor: Cursor, schema: Schema): void {
  if (cursor.take("WATERMARK", "FOR")) {
    const column = cursor.name("a column");
    cursor.expect("AS");
    schema.watermark = { ...column, strategy: readExpression(cursor) };
    return;
  }
  if (cursor.take("CONSTRAINT")) cursor.name();
  if (cursor.take("PRIMARY", "KEY")) {
    if (!cursor.sees("(")) cursor.expected("the key's columns in brackets");
    schema.primaryKey.push(...cursor.names());
    cursor.take("NOT", "ENFORCED");
  } else schema.columns.push(readColumn(cursor, schema));
}

function readColumn(cursor: Cursor, schema: Schema): ColumnDefinition | ComputedColumn {
  const name = cursor.name("a column name");
  if (cursor.take("AS")) {
    const expression = readExpression(cursor);
    if (cursor.take("COMMENT")) cursor.string();
    return { name, expression };
  }
  const type = readType(cursor);
  const metadata = cursor.take("METADATA");
  const metadataKey = metadata && cursor.take("FROM") ? cursor.string().name : undefined;
  const virtual = metadata && cursor.take("VIRTUAL");
  if (cursor.take("CONSTRAINT")) cursor.name();
  if (cursor.take("PRIMARY", "KEY")) {
    schema.primaryKey.push(name);
    cursor.take("NOT", "ENFORCED");
  }
  if (cursor.take("COMMENT")) cursor.string();
  return { name, type, metadata, metadataKey, virtual };
}
