import { formatDouble } from "../../../templates/values/floating.js";
import type { Dialect } from "../../dialects/dialect.js";
import { findFunction } from "../../functions/catalog.js";
import { typeName } from "../../ir/types.js";
import type { Expression, ExpressionOf, FrameEnd, Window } from "../../parse/ast.js";

const isVariantPath = (node: Expression): node is ExpressionOf<"operator"> =>
  node.kind === "operator" && node.operator === ":";

/** The name that the engine gives a select item without an alias. */
export function columnName(node: Expression, index: number, dialect: Dialect): string {
  if (node.kind === "name") return node.name;
  const isQualified = (each: Expression): boolean =>
    each.kind === "name" || (each.kind === "member" && isQualified(each.object));
  if (node.kind === "member" && (isQualified(node) || dialect.unnamedColumns === "numbered"))
    return node.member.name;
  const key = isVariantPath(node) && node.operands.findLast((each) => each.kind === "string");
  if (key) return key.value;
  if (dialect.unnamedColumns === "numbered") return `EXPR$${index}`;
  return node.kind === "cast" && (isQualified(node.operand) || isVariantPath(node.operand))
    ? columnName(node.operand, index, dialect)
    : printed(node);
}

/** A repeated name gets Flink's suffix: `id`, `id0`, `id1`. */
export function withUniqueNames<Item extends { readonly name: string }>(items: readonly Item[]): Item[] {
  const taken = new Set<string>();
  return items.map((item) => {
    let { name } = item;
    for (let suffix = 0; taken.has(name); suffix++) name = `${item.name}${suffix}`;
    taken.add(name);
    return { ...item, name };
  });
}

/** An expression as Spark prints it in a column's name. */
function printed(node: Expression): string {
  switch (node.kind) {
    case "null":
      return "NULL";
    case "boolean":
    case "string":
      return `${node.value}`;
    case "number":
      return /e|[df]$/i.test(node.text.replace(/bd$/i, ""))
        ? formatDouble(parseFloat(node.text))
        : node.text.replace(/[a-z]+$/i, "");
    case "typed":
      if (node.type.kind === "bytes") return `X'${node.value.toUpperCase()}'`;
      return `${node.type.kind.toUpperCase()} '${node.value}'`;
    case "name":
      return node.name;
    case "parameter":
      return `namedparameter(${node.name})`;
    case "member":
      return node.object.kind === "name" ? node.member.name : `${printed(node.object)}.${node.member.name}`;
    case "interval":
      return `INTERVAL ${node.text}`;
    case "lambda":
      return `lambdafunction(${[printed(node.body), ...node.parameters.map(({ name }) => name)].join(", ")})`;
    case "star":
      return "1";
    case "cast":
      return `${node.lenient ? "TRY_CAST" : "CAST"}(${printed(node.operand)} AS ${typeName(node.type)
        .replace(/^(DECIMAL\(\d+,) /, "$1")
        .replace(/^TIMESTAMP_LTZ.*/, "TIMESTAMP")})`;
    case "case": {
      const condition = (when: Expression): string =>
        node.subject ? `(${printed(node.subject)} = ${printed(when)})` : printed(when);
      const branches = node.branches.map(({ when, then }) => `WHEN ${condition(when)} THEN ${printed(then)}`);
      return `CASE ${branches.join(" ")}${node.otherwise ? ` ELSE ${printed(node.otherwise)}` : ""} END`;
    }
    case "call":
      return printedCall(node);
    case "subquery":
      if (typeof node.asks === "object") return `(${printed(node.asks.operand)} IN (listquery()))`;
      return node.asks === "value" ? "scalarsubquery()" : "exists()";
    case "operator":
      return printedOperator(node.operator, node.operands.map(printed));
  }
}

/** The defaults that Spark shows, by position. */
const SHOWN_DEFAULTS: Readonly<Record<string, readonly string[]>> = {
  STR_TO_MAP: ["", ",", ":"],
  SPLIT: ["", "", "-1"],
  SUBSTRING: ["", "", "2147483647"],
  REPLACE: ["", "", ""],
  LISTAGG: ["", "NULL"],
  PERCENTILE: ["", "", "1"],
  PERCENTILE_APPROX: ["", "", "10000"],
  LAG: ["", "1", "NULL"],
  LEAD: ["", "1", "NULL"],
};

function printedCall({ callee, args: given, distinct, filter, over }: ExpressionOf<"call">): string {
  const name = findFunction("spark", callee.name)?.name ?? "";
  if (/^(?:FROM|TO)_(?:JSON|CSV)$/.test(name) && given[0])
    return `${name.toLowerCase()}(${printed(given[0])})`;
  const args = /^(FIRST|LAST)_VALUE$/.test(name) ? given.slice(0, 1) : given;
  const shown = [...args.map(printed), ...(SHOWN_DEFAULTS[name]?.slice(args.length) ?? [])].join(", ");
  if (name === "IF") return `(IF(${shown}))`;
  const called = /RANK$/.test(name) ? name : (name === "COLLECT_LIST" ? name : callee.name).toLowerCase();
  const tail = over
    ? ` OVER (${printedWindow(over, name, args)})`
    : filter
      ? ` FILTER (WHERE ${printed(filter)})`
      : "";
  return `${called}(${distinct ? "DISTINCT " : ""}${shown})${tail}`;
}

/** Spark spells out the order and the frame that a window implies. */
function printedWindow(
  { partitionBy, orderBy, frame }: Window,
  callee: string,
  args: readonly Expression[],
): string {
  const keys = orderBy.map(
    ({ expression, descending, nullsFirst = !descending }) =>
      `${printed(expression)} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`,
  );
  const end = ({ side, distance }: FrameEnd): string =>
    side === "CURRENT ROW" ? side : `${distance ? printed(distance) : "UNBOUNDED"} ${side}`;
  const shifted = `${callee === "LAG" ? "-" : ""}${args[1] ? printed(args[1]) : 1} FOLLOWING`;
  const unit = /RANK$|^ROW_NUMBER$|^NTILE$/.test(callee) || keys.length === 0 ? "ROWS" : "RANGE";
  const between = frame
    ? `${frame.unit} BETWEEN ${end(frame.start)} AND ${end(frame.end)}`
    : callee === "LAG" || callee === "LEAD"
      ? `ROWS BETWEEN ${shifted} AND ${shifted}`
      : `${unit} BETWEEN UNBOUNDED PRECEDING AND ${keys.length > 0 ? "CURRENT ROW" : "UNBOUNDED FOLLOWING"}`;
  return [
    ...(partitionBy.length > 0 ? [`PARTITION BY ${partitionBy.map(printed).join(", ")}`] : []),
    ...(keys.length > 0 ? [`ORDER BY ${keys.join(", ")}`] : []),
    between,
  ].join(" ");
}

function printedOperator(operator: string, [first = "", ...rest]: readonly string[]): string {
  switch (operator) {
    case "[]":
      return `${first}[${rest[0]}]`;
    case "||":
      return rest.reduce((left, right) => `concat(${left}, ${right})`, first);
    case "IN":
      return `(${first} IN (${rest.join(", ")}))`;
    case "BETWEEN":
      return `between(${first}, ${rest.join(", ")})`;
    case "LIKE":
      return `${first} LIKE ${rest[0]}`;
    case "<>":
      return `(NOT (${first} = ${rest[0]}))`;
    case "~":
      return `~${first}`;
    case "NOT":
    case "UNARY -":
    case "UNARY +":
      return `(${operator.replace("UNARY ", "")} ${first})`;
    default:
      return rest.length === 0
        ? `(${first} ${operator})`
        : rest.reduce((left, right) => `(${left} ${operator.replace("DIV", "div")} ${right})`, first);
  }
}
