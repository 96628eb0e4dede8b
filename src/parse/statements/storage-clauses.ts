import type { Identifier, Option, TableChange } from "../ast.js";
import type { Cursor } from "../cursor.js";
import { readSparkOption } from "./data-source.js";

/** How a warehouse keeps a table. */
export interface Storage {
  location?: Identifier;
  /** `hive.stored-as`, `hive.serde`, and the properties of the table and its SerDe, each after `hive.`. */
  readonly options: Option[];
}

const DELIMITED = Object.entries({
  "FIELDS TERMINATED BY": "field.delim",
  "ESCAPED BY": "escape.delim",
  "COLLECTION ITEMS TERMINATED BY": "collection.delim",
  "MAP KEYS TERMINATED BY": "mapkey.delim",
  "LINES TERMINATED BY": "line.delim",
  "NULL DEFINED AS": "serialization.null.format",
});

/** The properties that bear on how files are read. */
const READ_PROPERTY =
  /^(\w+\.delim|serialization\.(format|null\.format|encoding|last\.column\.takes\.rest)|skip\.\w+\.line\.count|timestamp\.formats)$/;

/** Reads ALTER TABLE's SET or UNSET TBLPROPERTIES. Most properties change nothing here. */
export function readChangedProperties(cursor: Cursor): TableChange[] {
  const storage: Storage = { options: [] };
  const reset: Identifier[] = [];
  if (cursor.take("SET")) readStorageClause(cursor, storage);
  else {
    cursor.expect("UNSET", "TBLPROPERTIES");
    cursor.take("IF", "EXISTS");
    for (const { kind, value, span } of cursor.inside("(", (inner) => inner.rest()))
      if (kind === "string" && READ_PROPERTY.test(value)) reset.push({ name: `hive.${value}`, span });
  }
  return storage.options.length + reset.length > 0 ? [{ kind: "options", set: storage.options, reset }] : [];
}

/** Reads one of the clauses with which Hive and Spark say how a table is kept, and tells whether there was one. */
export function readStorageClause(cursor: Cursor, storage: Storage): boolean {
  const set = (key: string, value: Identifier): unknown =>
    storage.options.push({ key: { name: `hive.${key}`, span: value.span }, value });
  const { span } = cursor;
  if (cursor.take("STORED", "AS", "INPUTFORMAT")) {
    set("stored-as", cursor.string());
    cursor.expect("OUTPUTFORMAT");
    cursor.string();
  } else if (cursor.take("STORED", "AS")) set("stored-as", cursor.name("a file format"));
  else if (cursor.take("LOCATION")) storage.location = cursor.string();
  else if (cursor.take("ROW", "FORMAT", "SERDE")) set("serde", cursor.string());
  else if (cursor.take("TBLPROPERTIES") || cursor.take("WITH", "SERDEPROPERTIES")) {
    const properties = cursor.inside("(", (inner) =>
      inner.done ? [] : inner.list(() => readSparkOption(inner)),
    );
    for (const { key, value } of properties) if (READ_PROPERTY.test(key.name)) set(key.name, value);
  } else if (cursor.take("ROW", "FORMAT", "DELIMITED")) {
    set("serde", { name: "LazySimpleSerDe", span });
    for (const [words, key] of DELIMITED) if (cursor.take(...words.split(" "))) set(key, cursor.string());
  } else return takeLayoutClause(cursor);
  return true;
}

/** Buckets, clustering, skew and expiry change no row of a script. */
function takeLayoutClause(cursor: Cursor): boolean {
  const skipList = (): unknown => cursor.inside("(", (inner) => inner.rest());
  if (["CLUSTERED", "CLUSTER", "SORTED", "DISTRIBUTED"].some((word) => cursor.take(word, "BY"))) {
    cursor.takeAny("HASH", "RANGE");
    skipList();
  } else if (cursor.take("INTO") || cursor.take("DISTRIBUTED", "INTO")) {
    cursor.integer();
    cursor.expect("BUCKETS");
  } else if (cursor.take("SKEWED", "BY")) {
    skipList();
    cursor.expect("ON");
    skipList();
    cursor.take("STORED", "AS", "DIRECTORIES");
  } else if (cursor.take("LIFECYCLE")) cursor.integer();
  else return false;
  return true;
}
