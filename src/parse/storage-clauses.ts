import type { Cursor } from "./cursor.js";

/**
 * Skips one of the clauses with which Hive and Spark say how a warehouse keeps a table, and tells whether there was
 * one. They have no bearing on the rows.
 */
export function skipStorageClause(cursor: Cursor): boolean {
  const skipBrackets = (): unknown => cursor.inside("(", (inner) => inner.rest());
  if (cursor.take("STORED", "AS", "INPUTFORMAT")) {
    cursor.string();
    cursor.expect("OUTPUTFORMAT");
    cursor.string();
  } else if (cursor.take("STORED", "AS")) cursor.name("a file format");
  else if (cursor.take("LOCATION") || cursor.take("ROW", "FORMAT", "SERDE")) cursor.string();
  else if (cursor.take("TBLPROPERTIES") || cursor.take("WITH", "SERDEPROPERTIES")) skipBrackets();
  else if (cursor.take("CLUSTERED", "BY") || cursor.take("SORTED", "BY")) skipBrackets();
  else if (cursor.take("INTO")) {
    cursor.integer();
    cursor.expect("BUCKETS");
  } else if (cursor.take("ROW", "FORMAT", "DELIMITED")) {
    const parts = [
      "FIELDS TERMINATED BY",
      "ESCAPED BY",
      "COLLECTION ITEMS TERMINATED BY",
      "MAP KEYS TERMINATED BY",
      "LINES TERMINATED BY",
      "NULL DEFINED AS",
    ];
    for (const part of parts) if (cursor.take(...part.split(" "))) cursor.string();
  } else return false;
  return true;
}
