import { join, NOTHING, propertyName, ts } from "../../code/fragment.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { tablesOf, type Query } from "../../ir/plan.js";
import type { Table } from "../../ir/table.js";
import type { Declaration, Property } from "../declaration.js";

function inputProperties({ columns }: Table): Property[] {
  return columns.map(({ name, type }) => ({
    name,
    type: ts`${typeSyntax(type, "outside")}${type.nullable ? ts` | undefined` : NOTHING}`,
    optional: type.nullable,
  }));
}

export function rowInterfaces({ plan, result }: Query): Declaration[] {
  const tables = tablesOf(plan);
  const byTable = tables.map((table) => {
    const fields = inputProperties(table).map(
      ({ name, type, optional }) => ts`${propertyName(name)}${optional ? ts`?` : NOTHING}: ${type}`,
    );
    return { name: table.name, type: ts`{\n${join(fields, ts`;\n`)}\n}`, optional: false };
  });
  const outputs = result.map(({ name, expression }) => ({
    name,
    type: typeSyntax(expression.type, "outside"),
    optional: false,
  }));
  return [
    tables.length === 1
      ? { kind: "interface", name: "Input", doc: "", properties: inputProperties(tables[0]!) }
      : {
          kind: "interface",
          name: "Input",
          doc: tables.length > 0 ? "A row of each table." : "The query reads no table.",
          properties: byTable,
        },
    { kind: "interface", name: "Output", doc: "", properties: outputs },
  ];
}
