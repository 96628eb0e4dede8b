import { findOption, type Table } from "./table.js";

/** What the planner knows of a table's rows. That they update is in the plan itself, as an `upserts` node. */
interface TableFacts {
  /** They come to an end. */
  readonly isBounded: boolean;
  /** They come at a set rate, over more than a second. */
  readonly isPaced?: boolean | undefined;
  /** In bytes, where that is known. */
  readonly size?: number | undefined;
}

export type FactsOf = (table: Table) => TableFacts;

export function connectorOf(table: Table): string | undefined {
  return findOption(table, "connector", "connector.type")?.value.toLowerCase();
}

/** What a table's DDL says. A caller that knows where the rows really come from overrides it. */
export function declaredFacts(table: Table): TableFacts {
  return { isBounded: declaresEnd(table) };
}

function declaresEnd(table: Table): boolean {
  const { options } = table;
  const valueOf = (key: string): string | undefined => options.get(key)?.value.trim().toLowerCase();
  const isSequence = (key: string): boolean => /^fields\b.*\.kind$/.test(key) && valueOf(key) === "sequence";
  switch (connectorOf(table)) {
    case "kafka":
    case "upsert-kafka":
      return (valueOf("scan.bounded.mode") ?? "unbounded") !== "unbounded";
    case "datagen":
      return options.has("number-of-rows") || [...options.keys()].some(isSequence);
    case "faker":
      return options.has("number-of-rows");
    default:
      return true;
  }
}
