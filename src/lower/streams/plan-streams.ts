// Before:  SELECT usr, COUNT(*) FROM clicks GROUP BY usr, which answers when `clicks` ends
// After:   each row revises the count of its group, and the result starts with `op`
//
// It gives each node that would wait for the end of its input the form that it has on a stream: where the input has
// no end, where a changelog is asked for, and where a watermark says when a window is complete.
import { groupingSets } from "../../functions/aggregates/grouping.js";
import { columnMaker } from "../../ir/columns.js";
import { reject } from "../../ir/diagnostic.js";
import {
  constantText,
  isCall,
  literal,
  reference,
  rewriteExpression,
  someExpression,
  visitExpressions,
  type Expression,
} from "../../ir/expression.js";
import {
  allExpressions,
  inputsOf,
  mapExpressions,
  mapInputs,
  nodesOf,
  rewritePlan,
  tablesOf,
  type Definition,
  type Plan,
  type PlanOf,
  type Query,
} from "../../ir/plan.js";
import { BIGINT, STRING } from "../../ir/types.js";
import { waitsForWatermark, watermarksOf } from "../../ir/watermarks.js";
import type { Rule, RuleContext } from "../../optimize/rule.js";
import { clockOf, inherited, merged, NO_ATTRIBUTES, type Attribute } from "./attributes.js";
import { planJoin } from "./joins.js";
import { planMatch } from "./matches.js";
import { opOf, type Planned, type Planner } from "./planner.js";
import { planLimit, planOver, planSort } from "./ranks.js";
import { planAggregate, planWindow } from "./windows.js";

export const planStreams: Rule = {
  name: "plan-streams",
  apply(given, context) {
    const isLive = context.session.changelog ?? false;
    const query = withCurrentWatermarks(given);
    const { plan, op } = createPlanner(query, context).plan(query.plan, isLive);
    const planned = { plan: withoutIdleWatermarks({ ...query, plan }), result: query.result };
    if (!op && !isLive) return planned;

    const { span } = query.result[0]!.expression;
    const names = query.result.map(({ name }) => name);
    const free = (suffix = 0): string => (names.includes(`op${suffix}`) ? free(suffix + 1) : `op${suffix}`);
    const result = [
      { name: "op", expression: op ? reference(op, span) : literal("+I", STRING, span) },
      ...query.result.map((column) => (column.name === "op" ? { ...column, name: free() } : column)),
    ];
    return { ...planned, result, changes: op ? "updates" : "inserts" };
  },
};

function createPlanner(query: Query, { dialect, session, factsOf }: RuleContext): Planner {
  const newColumn = columnMaker(query);
  const planned = [new Map<Plan, Planned>(), new Map<Plan, Planned>()];

  function ends(node: Plan): boolean {
    if (node.kind === "table-scan") return factsOf(node.table).isBounded;
    if (node.kind !== "limit" || node.count === undefined) return inputsOf(node).every(ends);
    // The first rows of a sorted or updating stream go on changing.
    return ends(node.input) || node.isPerRun === true || !planner.plan(node, false).op;
  }

  function planNode(node: Plan, isLive: boolean): Planned {
    switch (node.kind) {
      case "table-scan":
      case "values":
        return { plan: node, op: undefined, attributes: NO_ATTRIBUTES };
      case "aggregate":
        return planAggregate(planner, node, isLive);
      case "sort":
        return planSort(planner, node, isLive);
      case "limit":
        return planLimit(planner, node, isLive);
      case "over":
        return planOver(planner, node, isLive);
      case "join":
        return planJoin(planner, node, isLive);
      case "window":
      case "session":
        return planWindow(planner, node, isLive);
      case "match":
        return planMatch(planner, node, isLive);
      case "union":
        return planUnion(planner, node, isLive);
    }
    const input = planner.plan(node.input, isLive);
    const plan = mapInputs(node, () => input.plan);
    switch (node.kind) {
      case "compute":
        return {
          ...input,
          plan,
          attributes: merged(input.attributes, inherited(node.definitions, input.attributes)),
        };
      case "generate":
        return {
          ...input,
          plan,
          attributes: merged(input.attributes, inherited(keysOfAllSets(node), input.attributes)),
        };
      case "watermark": {
        const time: [number, Attribute][] =
          node.time.kind === "column" ? [[node.time.column.id, { role: "time", clock: "event" }]] : [];
        const isIgnored = input.op || (session.ignoresWatermarks && ends(node));
        return {
          ...input,
          plan,
          attributes: isIgnored ? input.attributes : merged(input.attributes, new Map(time)),
        };
      }
      case "upserts": {
        const op = isLive || !ends(node) ? planner.newOp() : undefined;
        return { plan: { ...node, input: input.plan, op }, op, attributes: NO_ATTRIBUTES };
      }
      default:
        return { ...input, plan };
    }
  }

  const planner: Planner = {
    dialect,
    session,
    ends,
    isPaced: (node) => tablesOf(node).some((table) => factsOf(table).isPaced),
    plan(node, isLive) {
      const known = planned[Number(isLive)]!;
      if (!known.has(node)) known.set(node, planNode(node, isLive));
      return known.get(node)!;
    },
    query,
    newOp: () => newColumn("op", STRING),
    newRank: () => newColumn("rank", BIGINT),
  };
  return planner;
}

/** Grouping sets repeat each row, with a copy of each key. That of a key which is in every set is the key itself. */
function keysOfAllSets({ name, args, columns }: PlanOf<"generate">): Definition[] {
  if (name !== groupingSets.name) return [];
  return columns
    .slice(0, -1)
    .flatMap((column, i) =>
      constantText(args[2 * i + 1])!.includes("0") ? [] : { column, expression: args[2 * i]! },
    );
}

function planUnion(planner: Planner, node: PlanOf<"union">, isLive: boolean): Planned {
  const inputs = node.branches.map(({ input }) => planner.plan(input, isLive));
  const op = inputs.some((input) => input.op) ? planner.newOp() : undefined;
  const branches = node.branches.map(({ values }, i) => {
    const { span } = values[0]!;
    const change = opOf(inputs[i]!, span) ?? literal("+I", STRING, span);
    return { input: inputs[i]!.plan, values: op ? [...values, change] : values };
  });
  // A column follows a clock if it does so in every branch.
  const timed = node.columns.flatMap((column, place): [number, Attribute][] => {
    const [clock, ...others] = branches.map(({ values }, i) =>
      clockOf(values[place]!, inputs[i]!.attributes),
    );
    return clock && others.every((other) => other === clock) ? [[column.id, { role: "time", clock }]] : [];
  });
  const columns = op ? [...node.columns, op] : node.columns;
  return { plan: { ...node, columns, branches }, op, attributes: new Map(timed) };
}

/** CURRENT_WATERMARK(time) becomes the column that holds the watermark of the table that the time comes from. */
function withCurrentWatermarks(query: Query): Query {
  const { plan, result } = query;
  if (!someExpression(allExpressions(query), (node) => isCall(node, "CURRENT_WATERMARK"))) return query;
  const replace = (root: Expression, rows: readonly Plan[]): Expression =>
    rewriteExpression(root, (node) => {
      if (!isCall(node, "CURRENT_WATERMARK")) return node;
      const [time] = node.args;
      const found = rows.flatMap(nodesOf).filter((each) => each.kind === "watermark");
      const owner = found.find(
        (each) =>
          each.time.kind === "column" && time!.kind === "column" && each.time.column.id === time!.column.id,
      );
      return owner?.current
        ? reference(owner.current, node.span)
        : reject(
            "type-mismatch",
            "CURRENT_WATERMARK takes a column that has a watermark",
            time!.span,
            "name it in WATERMARK FOR",
          );
    });
  return {
    plan: rewritePlan(plan, (node) => mapExpressions(node, (root) => replace(root, inputsOf(node)))),
    result: result.map(({ name, expression }) => ({ name, expression: replace(expression, [plan]) })),
  };
}

/** A watermark that nothing waits for or reads is dropped, so that its column is never parsed. */
function withoutIdleWatermarks(query: Query): Plan {
  const awaited = nodesOf(query.plan)
    .filter(waitsForWatermark)
    .flatMap((node) => inputsOf(node).flatMap(watermarksOf));
  const read = new Set<number>();
  visitExpressions(allExpressions(query), (node) => node.kind === "column" && read.add(node.column.id));
  const isNeeded = (node: PlanOf<"watermark">): boolean =>
    awaited.some((each) => each.node === node) || (node.current !== undefined && read.has(node.current.id));
  const without = (node: Plan): Plan =>
    node.kind === "watermark" && !isNeeded(node) ? without(node.input) : mapInputs(node, without);
  return without(query.plan);
}
