// A module reads and writes a nested column of Hive text as a STRING, which these rewrites convert.
import type { HiveText } from "../../../analyze/tables/hive-text.js";
import { zoneOf, type Semantics } from "../../../dialects/session.js";
import { castTo } from "../../../functions/cast/cast-to.js";
import { findFunction } from "../../../functions/catalog.js";
import { mapValue } from "../../../functions/collections/access.js";
import type { ScalarFunction } from "../../../functions/definition.js";
import { readHiveValue, writeHiveValue } from "../../../functions/hive-text.js";
import { keyValue } from "../../../functions/key-value/key-value.js";
import { quietSite } from "../../../functions/shorthand.js";
import { reject } from "../../../ir/diagnostic.js";
import {
  constantText,
  isCall,
  literal,
  reference,
  type Column,
  type Expression,
} from "../../../ir/expression.js";
import { definitionsIn, rewriteExpressions, rewritePlan, type Query } from "../../../ir/plan.js";
import type { Span } from "../../../ir/source.js";
import type { Table } from "../../../ir/table.js";
import {
  containsType,
  innerTypes,
  isNested,
  mapInnerTypes,
  nullable,
  STRING,
  type Field,
  type SqlType,
} from "../../../ir/types.js";

/** Beyond any id that the analysis hands out. */
const TEXT_IDS = 2 ** 28;

function levelsOf(type: SqlType): number {
  return isNested(type) ? (type.kind === "map" ? 2 : 1) + Math.max(...innerTypes(type).map(levelsOf)) : 0;
}

function constantsFor({ name, type }: Field, { separators, nullText }: HiveText, span: Span): Expression[] {
  if (levelsOf(type) > separators.length)
    reject("unsupported", `\`${name}\` is nested too deeply for Hive text`, span);
  return [separators, nullText].map((text) => literal(text, STRING, span));
}

export function readingHiveColumns(query: Query, table: Table, hive: HiveText, semantics: Semantics): Query {
  const plan = rewritePlan(query.plan, (scan) => {
    if (scan.kind !== "table-scan" || scan.table !== table) return scan;
    const { span } = scan;
    const asText = (column: Column): Column =>
      isNested(column.type) ? { ...column, id: TEXT_IDS + column.id, type: nullable(STRING) } : column;
    const definitions = scan.columns
      .filter(({ type }) => isNested(type))
      .map((column) => {
        if (containsType(column.type, (inner) => zoneOf(inner, semantics.session) !== undefined))
          reject(
            "unsupported",
            `the instants inside \`${column.name}\` need the time zone UTC`,
            span,
            "declare them TIMESTAMP_NTZ",
          );
        const args = [
          reference(asText(column), span),
          literal(null, column.type, span),
          ...constantsFor(column, hive, span),
        ];
        return { column, expression: readHiveValue.resolve(args, quietSite(semantics, span)) };
      });
    const input = { ...scan, columns: scan.columns.map(asText) };
    return definitions.length === 0 ? scan : { kind: "compute", input, definitions };
  });
  return withKeyScans({ ...query, plan }, semantics);
}

/** `attrs['os']` becomes `NULLIF(KEYVALUE(text, '\002', '\003', 'os'), '\N')`, which builds no map. */
function withKeyScans(query: Query, semantics: Semantics): Query {
  const definitions = definitionsIn(query.plan);
  const resolve = (node: Expression): Expression => {
    const definition = node.kind === "column" && definitions.get(node.column.id);
    return definition ? resolve(definition) : node;
  };
  return rewriteExpressions(query, (node) => {
    if (!isCall(node, mapValue.name) || node.type.kind !== "string") return node;
    const [map, key] = [resolve(node.args[0]!), node.args[1]!];
    if (!isCall(map, readHiveValue.name) || !constantText(key) || key.type.kind !== "string") return node;
    const [text, , separators, nullText] = map.args as [Expression, Expression, Expression, Expression];
    if (constantText(key) === constantText(nullText)) return node;
    const site = quietSite(semantics, node.span);
    const delimiters = [...constantText(separators)!.slice(0, 2)].map((each) =>
      literal(each, STRING, node.span),
    );
    const found = keyValue.resolve([text, ...delimiters, key], site);
    return (findFunction(semantics.dialect.name, "NULLIF") as ScalarFunction).resolve(
      [found, nullText],
      site,
    );
  });
}

export function writingHiveColumns(query: Query, hive: HiveText, semantics: Semantics): Query {
  const asTexts = (type: SqlType): SqlType =>
    isNested(type) ? mapInnerTypes(type, asTexts) : nullable(STRING, type.nullable);
  const result = query.result.map(({ name, expression }) => {
    const { type, span } = expression;
    if (!isNested(type)) return { name, expression };
    if (containsType(type, ({ kind }) => kind === "bytes"))
      reject(
        "unsupported",
        `the bytes inside \`${name}\` can't be written as Hive text`,
        span,
        "use a STRING in base64",
      );
    const args = [castTo(expression, asTexts(type), semantics), ...constantsFor({ name, type }, hive, span)];
    return { name, expression: writeHiveValue.resolve(args, quietSite(semantics, span)) };
  });
  return { ...query, result };
}
