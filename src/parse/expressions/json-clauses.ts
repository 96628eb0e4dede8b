import { STRING, type SqlType } from "../../ir/types.js";
import type { Expression } from "../ast.js";
import type { Cursor, ReadExpression } from "../cursor.js";
import { readType } from "./type.js";

/** Reads the arguments of one of Flink's JSON functions, with its clauses as constants. Undefined for any other function. */
export function readJsonArguments(
  cursor: Cursor,
  name: string,
  read: ReadExpression,
): Expression[] | undefined {
  const { span } = cursor;
  const nothing: Expression = { kind: "null", span };
  const flag = (value: boolean): Expression => ({ kind: "boolean", value, span });
  const text = (value: string): Expression => ({ kind: "string", value, span });
  const nullOf = (type: SqlType): Expression => ({
    kind: "cast",
    operand: nothing,
    type,
    lenient: false,
    span,
  });
  const textAndPath = (): Expression[] => [read(cursor), (cursor.expect(","), read(cursor))];

  /** For each event, whether it is an error, and else its value. */
  function readOnClauses(defaults: Record<string, Expression>, readValue: () => Expression): Expression[] {
    const clauses = new Map(Object.entries(defaults).map(([event, value]) => [event, [flag(false), value]]));
    while (!cursor.done) {
      const clause = cursor.take("ERROR")
        ? [flag(true), nothing]
        : [flag(false), cursor.takeAny("NULL", "UNKNOWN") ? nothing : readValue()];
      cursor.expect("ON");
      clauses.set(
        cursor.takeAny(...clauses.keys()) ?? cursor.expected([...clauses.keys()].join(" or ")),
        clause,
      );
    }
    return [...clauses.values()].flat();
  }

  function readItems(keepsNulls: boolean, readItem: () => Expression[]): Expression[] {
    const items =
      cursor.done || cursor.sees("NULL", "ON") || cursor.sees("ABSENT", "ON")
        ? []
        : cursor.list(readItem).flat();
    return [
      flag(cursor.take("NULL", "ON", "NULL") || (!cursor.take("ABSENT", "ON", "NULL") && keepsNulls)),
      ...items,
    ];
  }

  switch (name) {
    case "JSON_VALUE": {
      const start = textAndPath();
      const type = cursor.take("RETURNING") ? readType(cursor) : STRING;
      return [
        ...start,
        nullOf(type),
        ...readOnClauses({ EMPTY: nothing, ERROR: nothing }, () => (cursor.expect("DEFAULT"), read(cursor))),
      ];
    }
    case "JSON_QUERY": {
      const start = textAndPath();
      const type = cursor.take("RETURNING") ? readType(cursor) : STRING;
      const wrapper = cursor.take("WITH")
        ? (cursor.takeAny("CONDITIONAL", "UNCONDITIONAL") ?? "UNCONDITIONAL")
        : cursor.takeAny("WITHOUT");
      if (wrapper) {
        cursor.take("ARRAY");
        cursor.expect("WRAPPER");
      }
      const readEmpty = (): Expression =>
        cursor.take("EMPTY", "ARRAY") ? text("[]") : (cursor.expect("EMPTY", "OBJECT"), text("{}"));
      return [
        ...start,
        nullOf(type),
        text(wrapper ?? "WITHOUT"),
        ...readOnClauses({ EMPTY: nothing, ERROR: nothing }, readEmpty),
      ];
    }
    case "JSON_EXISTS":
      return [
        ...textAndPath(),
        ...readOnClauses({ ERROR: flag(false) }, () =>
          flag(cursor.take("TRUE") || (cursor.expect("FALSE"), false)),
        ),
      ];
    case "JSON_OBJECT":
    case "JSON_OBJECTAGG":
      return readItems(true, () => [
        (cursor.take("KEY"), read(cursor)),
        (cursor.takeAny("VALUE", ":") ?? cursor.expected("VALUE"), read(cursor)),
      ]);
    case "JSON_ARRAY":
    case "JSON_ARRAYAGG":
      return readItems(false, () => [read(cursor)]);
    default:
      return undefined;
  }
}
