import { join, objectLiteral, runtime, ts } from "../../code/fragment.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, literal, type Expression } from "../../ir/expression.js";
import { arrayOf, mapOf, nullable, rowOf, STRING, typeName } from "../../ir/types.js";
import { unify } from "../coercion.js";
import type { CallSite } from "../definition.js";
import { isCompared } from "../ordering.js";
import { ANY, repeated } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { mapOfEntries } from "./element-arguments.js";

const evens = <Item>(items: readonly Item[]): Item[] => items.filter((_, i) => i % 2 === 0);
const odds = <Item>(items: readonly Item[]): Item[] => items.filter((_, i) => i % 2 === 1);

function requirePairs(args: readonly Expression[], name: string, { span }: CallSite): void {
  if (args.length % 2 === 1)
    reject("argument-count", `${name} takes its arguments in pairs`, span, "add the last value");
}

export const array = scalar({
  name: "ARRAY",
  summary: "An array. Flink writes it `ARRAY[...]`.",
  examples: [
    ["ARRAY[1, 2]", "[1,2]", "flink"],
    ["array('a', NULL)", '["a",null]', "spark"],
  ],
  parameters: { element: repeated(ANY, 0) },
  coerce: ({ element }, site) => unify(element, "ARRAY", site).args,
  returns: ({ element }, site) => arrayOf(unify(element, "ARRAY", site).type),
  handlesNull: true,
  emit: ({ element }, { type }) =>
    ts`${runtime.typed}<${typeSyntax(type)}>([${join(element.map((value) => orNull(value)))}])`,
});

export const map = scalar({
  name: "MAP",
  summary:
    "A map of alternating keys and values. Flink writes it `MAP[...]`. A repeated key is an error in Spark.",
  examples: [
    ["MAP['a', 1, 'a', 2]", '{"a":2}', "flink"],
    ["map('a', 1, 'b', 2)", '{"a":1,"b":2}', "spark"],
  ],
  parameters: { entry: repeated(ANY, 0) },
  coerce({ entry }, site) {
    requirePairs(entry, "MAP", site);
    const keys = unify(evens(entry), "MAP's keys", site);
    if (!isCompared(keys.type))
      reject("unsupported", `${typeName(keys.type)} is not supported as a map's key`, entry[0]!.span);
    const values = unify(odds(entry), "MAP's values", site).args;
    return keys.args.flatMap((key, i) => [key, values[i]!]);
  },
  returns({ entry }, site) {
    const key = unify(evens(entry), "MAP", site).type;
    return mapOf(
      nullable(key, key.nullable && site.dialect.name === "flink"),
      unify(odds(entry), "MAP", site).type,
    );
  },
  canFail: (_, { dialect }) => dialect.name === "spark",
  handlesNull: true,
  emit({ entry }, context) {
    const entries = ts`[${join(evens(entry).map((each, i) => ts`[${orNull(each)}, ${orNull(entry[2 * i + 1]!)}]`))}]`;
    return mapOfEntries(entries, context);
  },
});

export const namedStruct = scalar({
  name: "NAMED_STRUCT",
  summary: "A row of alternating field names and values.",
  examples: [["NAMED_STRUCT('id', 7, 'ok', TRUE)", '{"id":7,"ok":true}']],
  parameters: { field: repeated(ANY, 2) },
  returns({ field }, site) {
    requirePairs(field, "NAMED_STRUCT", site);
    const names = evens(field).map(
      (name) =>
        constantText(name) ?? reject("type-mismatch", "a field's name must be a string in quotes", name.span),
    );
    const repeat = names.findIndex((name, i) => names.indexOf(name) < i);
    if (repeat >= 0)
      reject(
        "duplicate-name",
        `the field \`${names[repeat]}\` is named twice`,
        field[2 * repeat]!.span,
        "rename one of them",
      );
    return rowOf(odds(field).map(({ type }, i) => ({ name: names[i]!, type })));
  },
  handlesNull: true,
  emit: ({ field }, { type }) =>
    ts`${runtime.typed}<${typeSyntax(type)}>(${objectLiteral(evens(field).map((name, i) => [name.constant as string, orNull(field[2 * i + 1]!)]))})`,
});

export const row = macro({
  name: "ROW",
  aliases: ["STRUCT"],
  summary:
    "A row, also written `(a, b)`. Spark names a field after its column, or as in `struct(a AS x)`, and takes `struct(*)`.",
  examples: [
    ["ROW(1, 'a')", '{"EXPR$0":1,"EXPR$1":"a"}', "flink"],
    ["struct(1, 'a')", '{"col1":1,"col2":"a"}', "spark"],
  ],
  parameters: { value: repeated(ANY) },
  expand: ({ value }, site) =>
    namedStruct.resolve(
      value.flatMap((field, i) => [literal(site.dialect.valuesColumn(i), STRING, site.span), field]),
      site,
    ),
});
