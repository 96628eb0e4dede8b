import { member, runtime, ts, type Fragment } from "../../code/fragment.js";
import { binding } from "../../code/statement.js";
import { all, ALWAYS, equal, NEVER, not, truthOf, type Test } from "../../code/test.js";
import { heldValue, hold, orNull, spanValue, type Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, literal, type Expression } from "../../ir/expression.js";
import { arrayOf, INT, NULL, nullable, STRING, type Field, type TypeOf } from "../../ir/types.js";
import type { Documented, TableContext, TableFunction } from "../definition.js";
import { ANY, ANY_MAP, bindArguments, COLLECTION, repeated, type TypeClass } from "../parameters.js";
import { scalar } from "../scalar.js";
import { offset } from "../spans/span-match.js";
import { array, namedStruct } from "./constructors.js";

function eachPair(
  { input, list, part }: NonNullable<Value["pairs"]>,
  present: Test,
  { scope, columns, outer, each }: TableContext,
): void {
  const at = scope.name("at");
  const spans = scope.constant("spans", ts`${list}.spans`);
  const filled = all([scope.simplify(present), { yes: ts`${list}.count > 0`, no: ts`${list}.count === 0` }]);
  const hasPairs = outer ? truthOf(scope.constant("hasPairs", filled.yes)) : ALWAYS;
  const orPadding = (code: Fragment, padding: number): Fragment =>
    outer ? ts`(${hasPairs.yes} ? ${code} : ${padding})` : code;
  scope.loop(ts`for (let ${at} = 0; ${at} < ${orPadding(ts`4 * ${list}.count`, 1)}; ${at} += 4)`, (body) => {
    const values = columns.map(({ name, type }, i) => {
      const isValue = i > 0 || part === "values";
      const [start, end] = ["start", "end"].map((side, j) =>
        body.constant(`${name} ${side}`, orPadding(ts`${spans}[${offset(at, (isValue ? 2 : 0) + j)}]!`, -1)),
      );
      return spanValue({ input, start: start!, end: end! }, nullable(type, isValue || outer), name);
    });
    each(body, values, hasPairs);
  });
}

function eachUnbuilt(array: Value, { scope, columns, outer, each }: TableContext, flattens: boolean): void {
  const [item, { items, element }] = [scope.name("item"), array.unbuilt!];
  const all = outer ? ts`${runtime.orPadding}(${orNull({ ...array, code: items! }, scope)})` : items!;
  scope.loop(ts`for (const ${binding(item)} of ${all})`, (body) => {
    const value = element!(body, outer ? ts`${item} ?? null` : item);
    const { fields } = value.type as TypeOf<"row">;
    const field = flattens ? value.unbuilt?.field : undefined;
    const values = field ? columns.map((_, i) => field(body, fields[i]!.name)) : [value];
    each(body, values, outer ? not(equal(item, ts`undefined`)) : ALWAYS);
  });
}

/** One row for each element or entry. An element that is a row gives a column for each field if `flattens`. */
function eachItem(collection: Value, context: TableContext, flattens: boolean): void {
  const { scope, columns, outer, each } = context;
  if (!outer) scope.require(collection.present);
  const { pairs } = collection;
  if (pairs && (flattens || pairs.part !== "entries")) return eachPair(pairs, collection.present, context);
  if (collection.unbuilt?.items) return eachUnbuilt(collection, context, flattens);

  const { type } = collection;
  const held = hold(scope, collection);
  const isRow = flattens && type.kind === "array" && type.element.kind === "row";
  const item = scope.name(type.kind === "map" ? "pair" : isRow || outer ? "element" : columns[0]!.name);
  const items = outer ? ts`${runtime.orPadding}(${held})` : held.present === NEVER ? ts`[]` : held.code;
  scope.loop(ts`for (const ${binding(item)} of ${items})`, (body) => {
    const values = columns.map((column, i): Value => {
      if (type.kind === "array" && !isRow && !outer)
        return { ...heldValue(item, column.type), hint: column.name };
      const mayLack = outer || (isRow && type.element.nullable);
      const part =
        type.kind === "map"
          ? ts`${item}[${i}]`
          : isRow
            ? member(item, (type.element as TypeOf<"row">).fields[i]!.name)
            : item;
      const code = mayLack ? ts`${item} == null ? null : ${part}` : part;
      return { ...heldValue(body.constant(column.name, code), column.type), hint: column.name };
    });
    each(body, values, outer ? not(equal(item, ts`undefined`)) : ALWAYS);
  });
}

type ColumnNames = readonly [element: string, key: string, value: string];

function columnsOf({ type }: Expression, [element, key, value]: ColumnNames, flattens: boolean): Field[] {
  if (type.kind === "map")
    return [
      { name: key, type: type.key },
      { name: value, type: type.value },
    ];
  const inner = (type as TypeOf<"array">).element;
  if (!flattens || inner.kind !== "row") return [{ name: element, type: inner }];
  return inner.fields.map((field) => ({
    ...field,
    type: nullable(field.type, field.type.nullable || inner.nullable),
  }));
}

export const multisetElements = scalar({
  name: "MULTISET ELEMENTS",
  dialects: ["flink"],
  hidden: true,
  summary: "Each element of a MULTISET, as often as it is there.",
  examples: [
    ["SELECT e FROM (SELECT COLLECT(x) AS c FROM (VALUES (7), (7)) AS t(x)), UNNEST(c) AS u(e)", "[7,7]"],
  ],
  parameters: { counts: ANY_MAP },
  returns: ({ counts }) => arrayOf((counts.type as TypeOf<"map">).key),
  emit: ({ counts }) => ts`${runtime.elementsOfMultiset}(${counts})`,
});

function unnesting(
  documented: Documented & Pick<TableFunction, "outer" | "position">,
  names: ColumnNames,
  flattens = false,
  collection = COLLECTION,
): TableFunction {
  return {
    ...documented,
    kind: "table",
    signature: "collection",
    resolve(given, site) {
      const args = bindArguments(documented.name, { collection }, given, site).map((arg) =>
        arg.type.kind === "map" && arg.type.isMultiset ? multisetElements.resolve([arg], site) : arg,
      );
      return { args, columns: columnsOf(args[0]!, names, flattens) };
    },
    emit: ([collection], context) => eachItem(collection!, context, flattens),
  };
}

export const unnest = unnesting(
  {
    name: "UNNEST",
    dialects: ["flink"],
    summary:
      "A row for each element of an array, or each key and value of a map. `WITH ORDINALITY` numbers them from 1.",
    examples: [["SELECT x FROM UNNEST(SPLIT('a;b', ';')) AS u(x)", '["a","b"]']],
  },
  ["EXPR$0", "KEY", "VALUE"],
  true,
);

export const explodes = [false, true].flatMap((numbered) =>
  [false, true].map((outer) => {
    const name = `${numbered ? "POS" : ""}EXPLODE${outer ? "_OUTER" : ""}`;
    const summary = [
      "A row for each element of an array, or each key and value of a map.",
      ...(numbered ? ["The first column is its position, from 0."] : []),
      ...(outer ? ["An empty or NULL collection gives one row of NULLs."] : []),
    ].join(" ");
    const examples = [
      outer
        ? ([`SELECT ${name.toLowerCase()}(array())`, "[null]"] as const)
        : ([`SELECT ${name.toLowerCase()}(array(7, 8))`, numbered ? "[0,1]" : "[7,8]"] as const),
    ];
    return unnesting(
      { name, dialects: ["spark"], summary, examples, outer, ...(numbered && { position: "pos" }) },
      ["col", "key", "value"],
    );
  }),
);

export const rowsOf = unnesting(
  { name: "ROWS OF", hidden: true, summary: "The rows of a table function of the user's.", examples: [] },
  ["f0", "key", "value"],
  true,
);

const ARRAY_OF_ROWS: TypeClass = {
  label: "an ARRAY of STRUCTs",
  accepts: (type) => type.kind === "array" && type.element.kind === "row",
};

export const inlines = [false, true].map((outer) =>
  unnesting(
    {
      name: outer ? "INLINE_OUTER" : "INLINE",
      dialects: ["spark"],
      summary: `A row for each struct of an array, with a column for each field.${outer ? " An empty or NULL array gives one row of NULLs." : ""}`,
      examples: [
        [`SELECT ${outer ? "inline_outer" : "inline"}(array(struct(1, 'a'), struct(2, 'b')))`, "[1,2]"],
      ],
      outer,
    },
    ["col", "key", "value"],
    true,
    ARRAY_OF_ROWS,
  ),
);

const MOST_STACKED_ROWS = 10_000;

export const stack: TableFunction = {
  ...inlines[0]!,
  name: "STACK",
  signature: "count, value, ...",
  summary: "The values in turn, as a constant `count` of rows. NULLs fill the last.",
  examples: [["SELECT stack(2, 'a', 1, 'b')", '["a","b"]']],
  resolve(given, site) {
    const { span } = site;
    const [count, ...values] = bindArguments("STACK", { count: INT, value: repeated(ANY) }, given, site);
    const length = constantOf(count) as number;
    if (!(length >= 1 && length <= MOST_STACKED_ROWS))
      reject("unsupported", `the count must be a constant from 1 to ${MOST_STACKED_ROWS}`, count!.span);
    const width = Math.ceil(values.length / length);
    const cell = (row: number, column: number): Expression[] => [
      literal(`col${column}`, STRING, span),
      values[row * width + column] ?? literal(null, NULL, span),
    ];
    const rows = Array.from({ length }, (_, row) =>
      namedStruct.resolve(Array.from({ length: width }, (_, column) => cell(row, column)).flat(), site),
    );
    return inlines[0]!.resolve([array.resolve(rows, site)], site);
  },
};
