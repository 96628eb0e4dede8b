import type { Documented, TableFunction } from "./definition.js";

/** A table function that only the analyser calls, with arguments and columns of its own making. */
export function internalTable(documented: Documented, emit: TableFunction["emit"]): TableFunction {
  return {
    ...documented,
    kind: "table",
    hidden: true,
    signature: "",
    resolve: (args) => ({ args, columns: [] }),
    emit,
  };
}
