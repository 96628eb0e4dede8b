import { reject } from "../../ir/diagnostic.js";
import type { Expression, Identifier, Relation, WindowTable } from "../ast.js";
import { holdsQuery, spelling } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readExpression } from "../expressions/expression.js";

/** Flink's names for the arguments, in their order. */
const PARAMETERS: Readonly<Record<string, readonly string[]>> = {
  TUMBLE: ["DATA", "TIMECOL", "SIZE", "OFFSET"],
  HOP: ["DATA", "TIMECOL", "SLIDE", "SIZE", "OFFSET"],
  CUMULATE: ["DATA", "TIMECOL", "STEP", "SIZE", "OFFSET"],
  SESSION: ["DATA", "TIMECOL", "GAP"],
};

export function seesWindowTable(cursor: Cursor): boolean {
  return Object.hasOwn(PARAMETERS, spelling(cursor.peek())) && spelling(cursor.peek(1)) === "(";
}

/** `TUMBLE(TABLE t, DESCRIPTOR(ts), INTERVAL '1' MINUTE)` and its like. `readSource` reads a table or a subquery. */
export function readWindowTable(cursor: Cursor, readSource: (cursor: Cursor) => Relation): WindowTable {
  const start = cursor.span;
  const name = spelling(cursor.next()) as WindowTable["name"];
  const parameters = PARAMETERS[name]!;
  let source: Relation | undefined;
  let time: Identifier | undefined;
  let partitionBy: Identifier[] = [];
  const intervals: Expression[] = [];

  function readArgument(inner: Cursor, place: number): void {
    if (place === 0) {
      if (!holdsQuery(inner.peek())) inner.expect("TABLE");
      source = readSource(inner);
      if (inner.take("PARTITION", "BY"))
        partitionBy = inner.sees("(") ? inner.names() : [inner.name("a column")];
    } else if (place === 1) {
      inner.expect("DESCRIPTOR");
      time = inner.inside("(", (column) => column.name("the time column"));
    } else intervals[place - 2] = readExpression(inner);
  }

  let next = 0;
  cursor.inside("(", (inner) =>
    inner.list(() => {
      if (spelling(inner.peek(1)) !== "=>") return readArgument(inner, next++);
      const parameter = inner.takeAny(...parameters) ?? inner.expected(`one of ${parameters.join(", ")}`);
      inner.expect("=>");
      readArgument(inner, parameters.indexOf(parameter));
    }),
  );
  const span = cursor.since(start);
  const required = parameters.filter((parameter) => parameter !== "OFFSET");
  const isComplete = required.slice(2).every((_, i) => intervals[i]);
  if (!source || !time || !isComplete || intervals.length > parameters.length - 2) {
    const example = `${name}(TABLE t, DESCRIPTOR(time), ${required.slice(2).join(", ").toLowerCase()})`;
    reject("argument-count", `${name} has the wrong number of arguments`, span, `write ${example}`);
  }
  return { kind: "window", name, source, partitionBy, time, intervals, span };
}
