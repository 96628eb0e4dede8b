import { join, NOTHING, propertyName, runtime, ts } from "../../code/fragment.js";
import { typeSyntax } from "../../code/type-syntax.js";
import type { ValueForms } from "../../code/value-forms.js";
import { tablesOf, type Query } from "../../ir/plan.js";
import { parametersOf } from "../../ir/query-parameters.js";
import type { Field } from "../../ir/types.js";
import type { Declaration, Property } from "../declaration.js";

function inputProperties(columns: readonly Field[], forms: ValueForms): Property[] {
  return columns.map(({ name, type }) => ({
    name,
    type: ts`${typeSyntax(type, forms)}${type.nullable ? ts` | undefined` : NOTHING}`,
    optional: type.nullable,
  }));
}

export function rowInterfaces(query: Query, forms: ValueForms): Declaration[] {
  const { plan, result } = query;
  const parameters = inputProperties(parametersOf(query), forms);
  const tables = tablesOf(plan);
  const byTable = tables.map((table) => {
    const fields = inputProperties(table.columns, forms).map(
      ({ name, type, optional }) => ts`${propertyName(name)}${optional ? ts`?` : NOTHING}: ${type}`,
    );
    return { name: table.name, type: ts`{\n${join(fields, ts`;\n`)}\n}`, optional: false };
  });
  const outputs = result.map(({ name, expression }, i) => ({
    name,
    type: query.changes && i === 0 ? runtime.Change : typeSyntax(expression.type, forms),
    optional: false,
  }));
  return [
    tables.length === 1
      ? { kind: "interface", name: "Input", doc: "", properties: inputProperties(tables[0]!.columns, forms) }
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
