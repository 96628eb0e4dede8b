import { join, NOTHING, propertyName, runtime, ts, type Fragment } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import { typeSyntax } from "../../code/type-syntax.js";
import type { ValueForms } from "../../code/value-forms.js";
import { tablesOf, type Query } from "../../ir/plan.js";
import { parametersOf } from "../../ir/query-parameters.js";
import { nullable, type Field, type SqlType } from "../../ir/types.js";
import type { Declaration, Property } from "../declaration.js";

const INPUT_LIKE = ts`InputLike`;

type SyntaxOf = (type: SqlType) => Fragment;

function inputProperties(columns: readonly Field[], syntaxOf: SyntaxOf): Property[] {
  return columns.map(({ name, type }) => ({
    name,
    type: ts`${syntaxOf(type)}${type.nullable ? ts` | undefined` : NOTHING}`,
    optional: type.nullable,
  }));
}

function objectType(properties: readonly Property[], gap: Fragment): Fragment {
  const fields = properties.map(
    ({ name, type, optional }) => ts`${propertyName(name)}${optional ? ts`?` : NOTHING}: ${type}`,
  );
  return ts`{${gap}${join(fields, ts`;${gap}`)}${gap}}`;
}

/** A type's own form, and those that are taken for it too. A row's BIGINT stays strict, since a number may have lost digits. */
function takenSyntax(type: SqlType, forms: ValueForms, isParameter = false): Fragment {
  const inner: SyntaxOf = (each) => takenSyntax(each, forms, isParameter);
  function present(): Fragment {
    if (type.kind === "timestamp" || (type.kind === "string" && type.instantIn)) return ts`string | Date`;
    if (type.kind === "decimal") return ts`string | number`;
    if (type.kind === "bigint" && isParameter && forms.bigint === "bigint") return ts`bigint | number`;
    if (type.kind === "array") return ts`(${inner(type.element)})[]`;
    if (type.kind === "row") return objectType(inputProperties(type.fields, inner), ts` `);
    if (type.kind !== "map") return typeSyntax(nullable(type, false), forms);
    const map = ts`Map<${inner(type.key)}, ${inner(type.value)}>`;
    return type.key.kind === "string" ? ts`${map} | Record<string, ${inner(type.value)}>` : map;
  }
  return type.nullable && type.kind !== "null" ? ts`${present()} | null` : present();
}

/** The type of the rows that a module takes: `InputLike` where that is wider than `Input`. */
export function takenInput({ plan }: Query, forms: ValueForms): Fragment {
  const isWider = ({ type }: Field): boolean =>
    sketch(takenSyntax(type, forms)) !== sketch(typeSyntax(type, forms));
  return tablesOf(plan).some(({ columns }) => columns.some(isWider)) ? INPUT_LIKE : ts`Input`;
}

function inputInterface({ plan }: Query, name: string, doc: string, syntaxOf: SyntaxOf): Declaration {
  const tables = tablesOf(plan);
  const byTable = tables.map((table) => ({
    name: table.name,
    type: objectType(inputProperties(table.columns, syntaxOf), ts`\n`),
    optional: false,
  }));
  const properties = tables.length === 1 ? inputProperties(tables[0]!.columns, syntaxOf) : byTable;
  return { kind: "interface", name, doc, properties };
}

export function rowInterfaces(query: Query, forms: ValueForms): Declaration[] {
  const parameters = inputProperties(parametersOf(query), (type) => takenSyntax(type, forms, true));
  const outputs = query.result.map(({ name, expression }, i) => ({
    name,
    type: query.changes && i === 0 ? runtime.Change : typeSyntax(expression.type, forms),
    optional: false,
  }));
  const count = tablesOf(query.plan).length;
  const doc = count === 1 ? "" : count > 0 ? "A row of each table." : "The query reads no table.";
  const widerDoc = "`Input`, with the other forms of its values that are taken.";
  return [
    inputInterface(query, "Input", doc, (type) => typeSyntax(type, forms)),
    ...(takenInput(query, forms) === INPUT_LIKE
      ? [inputInterface(query, "InputLike", widerDoc, (type) => takenSyntax(type, forms))]
      : []),
    { kind: "interface", name: "Output", doc: "", properties: outputs },
    ...(parameters.length > 0
      ? [{ kind: "interface", name: "QueryParameters", doc: "", properties: parameters } as const]
      : []),
  ];
}
