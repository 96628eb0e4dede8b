// if ((cells[batchRow + 12]! & 2) !== 0) refillParts(parts, 1, readHttp(httpStart, httpEnd), cells, batchRow + 4);
// const statusStart = cells[batchRow + 8]!;
import type { JsonPath } from "../../../templates/bytes/json/json-scan.js";
import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import { heldValue, orNull, spanValue, type InputNames, type Value } from "../../code/value.js";
import { invoke } from "../../functions/shorthand.js";
import { visitExpressions } from "../../ir/expression.js";
import { allExpressions, tableScansOf, type Query } from "../../ir/plan.js";
import { isNested, nullable, STRING, type SqlType } from "../../ir/types.js";
import type { Binding } from "../expression/compiler.js";
import { pathList } from "../expression/json-scan.js";
import { parseInnerScalar, type CellReading } from "./cell-parsers.js";
import type { Part, TableParts, TableRecords } from "./format-code.js";
import { onFirstUse, sharedTokens } from "./nested-cells.js";
import { unbuiltValue } from "./unbuilt-values.js";

/** The doubts of a record are the bits of one number. */
const MOST_COLUMNS = 31;

/** The types that the scan can vouch for. */
const LAYOUTS: Readonly<Partial<Record<SqlType["kind"], string>>> = {
  string: "any",
  int: "int",
  bigint: "bigint",
  float: "double",
  double: "double",
  boolean: "boolean",
};

/** A `JsonLayout`, or undefined for `any`. Only a value that has a path of its own can be among the `checked`. */
function layoutCode(type: SqlType, path: JsonPath | undefined, checked: Part[]): Fragment | undefined {
  const each = (inner: SqlType): Fragment => layoutCode(inner, undefined, checked) ?? ts`"any"`;
  if (type.kind === "array") return ts`{ array: ${each(type.element)} }`;
  if (type.kind === "map")
    return type.key.kind === "string" ? ts`{ map: ${each(type.value)} }` : ts`"unsure"`;
  if (type.kind === "row") {
    const fields = type.fields.flatMap(({ name, type: inner }) => {
      const layout = layoutCode(inner, path && [...path, name], checked);
      return layout ? ts`[${name}, ${layout}]` : [];
    });
    return ts`{ row: [${join(fields)}] }`;
  }
  if (type.kind === "decimal" && !path) return ts`{ digits: ${type.precision - type.scale} }`;
  if (!LAYOUTS[type.kind] && path) checked.push({ path, type });
  const layout = LAYOUTS[type.kind] ?? (path ? "any" : "unsure");
  return layout === "any" ? undefined : ts`${layout}`;
}

/** Declares the parts that `push-json-paths` has found, unless the table's format must see its values whole. */
export function declareParts(
  state: Scope,
  query: Query,
  { table, format, buffer }: TableRecords,
): TableParts | undefined {
  if (format.kind !== "json" || format.requiresFields) return undefined;
  const own = new Set(
    tableScansOf(query.plan).flatMap((scan) =>
      scan.table === table ? scan.columns.map(({ id }) => id) : [],
    ),
  );
  const types = new Map<string, SqlType>();
  const read: JsonPath[] = [];
  visitExpressions(allExpressions(query), (node) => {
    if (node.kind !== "call" || !node.part || !own.has(node.part.column.id)) return;
    const { column, path } = node.part;
    if (types.size < MOST_COLUMNS) types.set(column.name, column.type);
    if (types.has(column.name)) read.push([column.name, ...path]);
  });
  if (read.length === 0) return undefined;
  const checked: Part[] = [];
  const layouts = [...types].map(([name, type]) => ts`[${name}, ${layoutCode(type, [name], checked)!}]`);
  const paths = new Map(
    [...read, ...checked.map(({ path }) => path)].map((path) => [JSON.stringify(path), path]),
  );
  const tokens = sharedTokens(state, buffer);
  return {
    name: state.constant(
      "parts",
      ts`${runtime.jsonParts}(${tokens}, ${pathList([...paths.values()])}, [${join(layouts)}])`,
    ),
    columns: [...types.keys()],
    places: new Map([...paths.keys()].map((key, place) => [key, place])),
    checked,
  };
}

/** Their names, for an array of rows that hold nothing nested. */
function scalarFieldsOfElement(type: SqlType): string[] | undefined {
  if (type.kind !== "array" || type.element.kind !== "row") return undefined;
  const { fields } = type.element;
  return fields.some((field) => isNested(field.type)) ? undefined : fields.map(({ name }) => name);
}

/** How a record's code reaches the cells of the parts. */
interface PartCells {
  /** The block that runs once for the record. */
  readonly home: Scope;
  readonly input: InputNames;
  readonly cells: Fragment;
  /** Where a number is in `cells`, counted from the first part. */
  index(at: number): Fragment;
}

/** Reads one part of the column `name`. `whole` builds the column, and so says what a bad value in it does. */
export function partReader(
  { name: parts, columns, places, checked }: TableParts,
  name: string,
  { home, input, cells, index }: PartCells,
  whole: (scope: Scope) => Fragment,
  reading: Omit<CellReading, "scope">,
): Binding["readPart"] {
  const column = columns.indexOf(name);
  if (column < 0) return undefined;

  function partValue(scope: Scope, { path, type }: Part): Value {
    const at = 2 * places.get(JSON.stringify(path))!;
    const hint = path.findLast((step) => typeof step === "string")!;
    const start = scope.constant(`${hint} start`, ts`${cells}[${index(at)}]!`);
    const span = { input, start, end: scope.constant(`${hint} end`, ts`${cells}[${index(at + 1)}]!`) };
    const text = spanValue(span, nullable(STRING), hint);
    if (type.kind === "string") return text;
    if (isNested(type)) {
      const tokens = scope.root.constant(`${hint} tokens`, ts`${runtime.moreTokens}(${parts}.tokens)`);
      const fields = scalarFieldsOfElement(type);
      const arrays =
        fields && scope.root.constant(`${hint} rows`, ts`${runtime.rowArrays}(${tokens}, [${join(fields)}])`);
      const list = invoke(
        arrays ? runtime.listRowArray : runtime.listCheckedJson,
        arrays ?? tokens,
        start,
        span.end,
        reading.where,
      );
      const isRepeated = scope.isInLoopWithin(home);
      const first = scope.constant(
        `${hint} token`,
        isRepeated ? onFirstUse(home, `listed ${hint}`, ts`number`, list) : list,
      );
      const value = { type, present: text.present, hint };
      return unbuiltValue(
        value,
        first,
        { ...reading, scope, tokens, input, isPositional: arrays !== undefined },
        isRepeated ? home : scope,
      );
    }
    return {
      type,
      present: text.present,
      code: ts`(${parseInnerScalar(type, span, text.code, { ...reading, scope })})`,
      hint,
    };
  }

  function check(scope: Scope): boolean {
    const bad = checked.flatMap((part) => {
      const value = part.path[0] === name && partValue(scope, part);
      return value ? ts`(${value.present.yes} && ${value} === null)` : [];
    });
    const refill = ts`${runtime.refillParts}(${parts}, ${column}, ${whole(scope)}, ${cells}, ${index(0)});`;
    const isInDoubt = ts`(${cells}[${index(2 * places.size)}]! & ${1 << column}) !== 0`;
    scope.add(ifThen(join([isInDoubt, ...bad], ts` || `), refill));
    return true;
  }

  return (scope, path, type) => {
    scope.once(`checked ${parts.name} ${name}`, () => check(scope));
    const value = partValue(scope, { path: [name, ...path], type });
    if (value.span || value.unbuilt) return value;
    return { ...heldValue(scope.constant(value.hint!, orNull(value)), nullable(type)), hint: value.hint! };
  };
}
