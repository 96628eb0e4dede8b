import { member, runtime, ts, type Fragment } from "../../code/fragment.js";
import { arrow, passNull } from "../../code/nested.js";
import type { Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, constantText, type Expression } from "../../ir/expression.js";
import {
  arrayOf,
  BOOLEAN,
  INT,
  isInteger,
  nullable,
  STRING,
  typeName,
  type SqlType,
  type TypeOf,
} from "../../ir/types.js";
import { passAs } from "../coercion.js";
import type { CallSite, EmitContext } from "../definition.js";
import { isCompared } from "../ordering.js";
import { ANY, ANY_ARRAY, ANY_MAP, bindArguments, COLLECTION } from "../parameters.js";
import { macro, scalar } from "../scalar.js";

const elementOf = (array: Expression): SqlType => (array.type as TypeOf<"array">).element;

function keyFor(map: Expression, key: Expression, site: CallSite): Expression {
  const declared = (map.type as TypeOf<"map">).key;
  const type = declared.kind === "string" ? STRING : declared;
  if (!isCompared(type)) reject("unsupported", `${typeName(type)} is not supported as a map's key`, key.span);
  // Integers of every width are alike at run time, and narrowing one could turn it into another key.
  if (type.kind === "null" || (isInteger(type) && isInteger(key.type))) return key;
  const hint = `write CAST(... AS ${typeName(type)})`;
  return (
    passAs(key, type, site) ??
    reject(
      "type-mismatch",
      `this map's keys are ${typeName(type)}, not ${typeName(key.type)}`,
      key.span,
      hint,
    )
  );
}

export const mapValue = scalar({
  name: "MAP ITEM",
  hidden: true,
  summary: "`map[key]`: the key's value, or NULL.",
  examples: [["STR_TO_MAP('a=1', ';', '=')['b']", "null"]],
  parameters: { map: ANY_MAP, key: ANY },
  coerce: ({ map, key }, site) => [map, keyFor(map, key, site)],
  returns: ({ map }) => nullable((map.type as TypeOf<"map">).value),
  emit: ({ map, key }) => ts`${runtime.valueAt}(${map}, ${key})`,
});

export const mapContainsKey = scalar({
  name: "MAP_CONTAINS_KEY",
  dialects: ["spark"],
  summary: "Whether the map has the key, even with a NULL value.",
  examples: [["map_contains_key(str_to_map('a,b:1'), 'a')", "true"]],
  parameters: { map: ANY_MAP, key: ANY },
  coerce: ({ map, key }, site) => [map, keyFor(map, key, site)],
  returns: BOOLEAN,
  emit: ({ map, key }) => ts`${runtime.hasKey}(${map}, ${key})`,
});

function elementCode(array: Value, index: Fragment, { dialect, where }: EmitContext): Fragment {
  return dialect.onBadIndex === "fail"
    ? ts`${runtime.requireElement}(${array}, ${index}, ${where})`
    : ts`(${array}[${index}] ?? null)`;
}

export const arrayElement = scalar({
  name: "ARRAY ITEM",
  hidden: true,
  summary:
    "`array[index]`, from 1 in Flink and from 0 in Spark. Outside the array: NULL, or an error in Spark's ANSI mode.",
  examples: [
    ["ARRAY['a', 'b'][1]", '"a"', "flink"],
    ["array('a', 'b')[1]", '"b"', "spark"],
  ],
  parameters: { array: ANY_ARRAY, index: INT },
  returns({ array, index }, { dialect }) {
    if (dialect.firstArrayIndex === 1 && ((constantOf(index) ?? 1) as number) < 1) {
      reject("invalid-literal", "Flink counts an array's elements from 1", index.span, "the first is [1]");
    }
    return nullable(elementOf(array), elementOf(array).nullable || dialect.onBadIndex === "null");
  },
  canFail: (_, { dialect }) => dialect.onBadIndex === "fail",
  emit({ array, index }, context) {
    const first = context.dialect.firstArrayIndex;
    const at =
      typeof index.constant === "number"
        ? ts`${index.constant - first}`
        : first === 0
          ? index.code
          : ts`${index} - 1`;
    return elementCode(array, at, context);
  },
});

export const item = macro({
  name: "[]",
  hidden: true,
  summary: "Indexes a map or an array.",
  examples: [["STR_TO_MAP('a=1', ';', '=')['a']", '"1"']],
  parameters: { collection: COLLECTION, key: ANY },
  expand: ({ collection, key }, site) =>
    (collection.type.kind === "map" ? mapValue : arrayElement).resolve([collection, key], site),
});

export const get = scalar({
  name: "GET",
  dialects: ["spark"],
  summary: "The element at `index`, counted from 0, or NULL.",
  examples: [["get(array('a'), 1)", "null"]],
  parameters: { array: ANY_ARRAY, index: INT },
  returns: ({ array }) => nullable(elementOf(array)),
  emit: ({ array, index }) => ts`(${array}[${index}] ?? null)`,
});

export const elementAtPosition = scalar({
  name: "ARRAY POSITION",
  dialects: ["spark"],
  hidden: true,
  summary: "ELEMENT_AT on an array.",
  examples: [["element_at(array('a', 'b'), -1)", '"b"']],
  parameters: { array: ANY_ARRAY, position: INT },
  returns: ({ array }) => nullable(elementOf(array)),
  canFail: () => true,
  emit: ({ array, position }, context) =>
    elementCode(
      array,
      ts`${runtime.indexOfPosition}(${position}, ${array}.length, ${context.where})`,
      context,
    ),
});

export const elementAt = macro({
  name: "ELEMENT_AT",
  dialects: ["spark"],
  summary: "A map's value for `key`, or an array's element, counted from 1 or back from -1.",
  examples: [["element_at(str_to_map('a:1'), 'a')", '"1"']],
  parameters: { collection: COLLECTION, key: ANY },
  expand({ collection, key }, site) {
    if (collection.type.kind === "map") return mapValue.resolve([collection, key], site);
    return elementAtPosition.resolve(
      [collection, ...bindArguments("ELEMENT_AT", { key: INT }, [key], site)],
      site,
    );
  },
});

export const elementAtOrNull = scalar({
  name: "TRY ARRAY POSITION",
  dialects: ["spark"],
  hidden: true,
  summary: "TRY_ELEMENT_AT on an array.",
  examples: [["try_element_at(array('a'), -1)", '"a"']],
  parameters: { array: ANY_ARRAY, position: INT },
  returns: ({ array }) => nullable(elementOf(array)),
  canFail: () => true,
  emit: ({ array, position }, { where }) =>
    ts`(${array}[${runtime.indexOfPosition}(${position}, ${array}.length, ${where})] ?? null)`,
});

export const tryElementAt = macro({
  name: "TRY_ELEMENT_AT",
  dialects: ["spark"],
  summary: "ELEMENT_AT, with NULL outside the array.",
  examples: [["try_element_at(array('a'), 2)", "null"]],
  parameters: { collection: COLLECTION, key: ANY },
  expand: ({ collection, key }, site) =>
    (collection.type.kind === "map" ? mapValue : elementAtOrNull).resolve([collection, key], site),
});

export const field = scalar({
  name: "FIELD",
  hidden: true,
  summary: "`row.name`: a field of a row.",
  examples: [["NAMED_STRUCT('id', 7).id", "7"]],
  parameters: { row: ANY, name: STRING },
  returns: ({ row, name }) =>
    (row.type as TypeOf<"row">).fields.find((each) => each.name === constantText(name))!.type,
  emit: ({ row, name }, { scope }) =>
    row.unbuilt?.field?.(scope, name.constant as string) ?? member(row, name.constant as string),
});

export const fieldOfEach = scalar({
  name: "FIELD OF EACH",
  dialects: ["spark"],
  hidden: true,
  summary: "`rows.name`: that field of each row in an array.",
  examples: [["array(named_struct('id', 7), NULL).id", "[7,null]"]],
  parameters: { rows: ANY_ARRAY, name: STRING },
  returns({ rows, name }) {
    const row = elementOf(rows) as TypeOf<"row">;
    const { type } = row.fields.find((each) => each.name === constantText(name))!;
    return arrayOf(nullable(type, type.nullable || row.nullable));
  },
  emit({ rows, name }, { scope }) {
    const { element } = rows.type as TypeOf<"array">;
    const pick = arrow(scope.name, "element", (row) =>
      passNull(row, element, (each) => member(each, name.constant as string)),
    );
    return ts`${rows}.map(${pick})`;
  },
});
