// flink-faker answers every lookup with a new row that has the key asked for. Here the table is a pool of rows, each
// lookup is joined to one of them at random, and the key's columns are read from the other side.
import type { Semantics } from "../../../dialects/session.js";
import { castTo } from "../../../functions/cast/cast-to.js";
import { definitionOf } from "../../../functions/catalog.js";
import { quietSite } from "../../../functions/shorthand.js";
import { columnMaker, isColumnOf, replacing } from "../../../ir/columns.js";
import { asEquality, conjunction, conjuncts } from "../../../ir/conditions.js";
import { isCall, literal, reference, type Expression } from "../../../ir/expression.js";
import {
  mapExpressions,
  rewritePlan,
  rowNumberCall,
  tablesOf,
  type Definition,
  type Join,
  type Plan,
  type Query,
} from "../../../ir/plan.js";
import type { Table } from "../../../ir/table.js";
import { BIGINT, DOUBLE } from "../../../ir/types.js";

export const LOOKUP_ROWS = 1000;

export function answeringLookups(query: Query, table: Table, semantics: Semantics): Query {
  const newColumn = columnMaker(query);
  /** What stands for each column of a key, above its join. */
  const keys: Definition[] = [];

  function atRandom(join: Join): Plan {
    const { left, right, span } = join;
    const site = quietSite(semantics, span);
    const call = (name: string, ...args: Expression[]): Expression =>
      definitionOf(semantics.dialect.name, name, "scalar").resolve(args, site);
    const others = conjuncts(join.condition).filter((condition) => {
      const equality = asEquality(condition, isColumnOf(right.input));
      const key = equality && isCall(equality.right, "CAST") ? equality.right.args[0] : equality?.right;
      if (key?.kind !== "column") return true;
      const carried = right.carried.filter(
        ({ expression }) => expression.kind === "column" && expression.column === key.column,
      );
      for (const { column } of [key, ...carried])
        keys.push({ column, expression: castTo(equality!.left, key.type, semantics) });
      return false;
    });
    const [drawn, place] = [newColumn("drawn", BIGINT), newColumn("place", BIGINT)];
    const scaled = call("*", call("RAND"), literal(LOOKUP_ROWS, DOUBLE, span));
    const expression = castTo(call("+", scaled, literal(1, DOUBLE, span)), BIGINT, semantics);
    const numbered: Plan = {
      kind: "over",
      input: right.input,
      partition: [],
      order: [],
      calls: [rowNumberCall(place, span)],
      carried: [],
      span,
    };
    return {
      ...join,
      left: {
        ...left,
        input: { kind: "compute", input: left.input, definitions: [{ column: drawn, expression }] },
      },
      right: { ...right, input: numbered },
      condition: conjunction([
        call("=", reference(drawn, span), reference(place, span)),
        ...others.map(replacing(keys)),
      ]),
    };
  }

  const looksUp = (node: Plan): node is Join =>
    node.kind === "join" && node.buildSide === "right" && tablesOf(node.right.input).includes(table);
  // The ON of an inner join is still a filter above it.
  const joined = rewritePlan(query.plan, (node) =>
    node.kind === "filter" && looksUp(node.input) && node.input.type === "inner"
      ? {
          ...node.input,
          condition: conjunction([...conjuncts(node.input.condition), ...conjuncts(node.condition)]),
        }
      : node,
  );
  const plan = rewritePlan(joined, (before) => {
    const node = mapExpressions(before, replacing(keys));
    return looksUp(node) ? atRandom(node) : node;
  });
  return {
    plan,
    result: query.result.map((column) => ({ ...column, expression: replacing(keys)(column.expression) })),
  };
}
