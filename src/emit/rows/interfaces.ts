import { join, NOTHING, propertyName, runtime, ts } from "../../code/fragment.js";
import { typeSyntax, type BigintAs } from "../../code/type-syntax.js";
import { tablesOf, type Query } from "../../ir/plan.js";
import { parametersOf } from "../../ir/query-parameters.js";
import type { Field } from "../../ir/types.js";
import type { Declaration, Property } from "../declaration.js";

function inputProperties(columns: readonly Field[], bigint: BigintAs): Property[] {
  return columns.map(({ name, type }) => ({
    name,
    type: ts`${typeSyntax(type, bigint)}${type.nullable ? ts` | undefined` : NOTHING}`,
    optional: type.nullable,
  }));
}

export function rowInterfaces(query: Query, bigint: BigintAs): Declaration[] {
  const { plan, result } = query;
  const parameters = inputProperties(parametersOf(query), bigint);
  const tables = tablesOf(plan);
  const byTable = tables.map((table) => {
    const fields = inputProperties(table.columns, bigint).map(
      ({ name, type, optional }) => ts`${propertyName(name)}${optional ? ts`?` : NOTHING}: ${type}`,
    );
    return { name: table.name, type: ts`{\n${join(fields, ts`;\n`)}\n}`, optional: false };
  });
  const outputs = result.map(({ name, expression }, i) => ({
    name,
    type: query.changes && i === 0 ? runtime.Change : typeSyntax(expression.type, bigint),
    optional: false,
  }));
  return [
    tables.length === 1
      ? { kind: "interface", name: "Input", doc: "", properties: inputProperties(tables[0]!.columns, bigint) }
      : {
          kind: "interface",
          name: "Input",
          doc: tables.length > 0 ? "A row of each table." : "The query reads no table.",
          properties: byTable,
        },
    { kind: "interface", name: "Output", doc: "", properties: outputs },
    ...(parameters.length > 0
      ? [{ kind: "interface", name: "QueryParameters", doc: "", properties: parameters } as const]
      : []),
  ];
}
