// Before:  CAST(u.age AS INT) above a join that stores `u`, an OVER, a session, a sort or a grouping by `u.age`
// After:   it is also tried before the row is stored, where a failure has a line and the row can be skipped
import type { Dialect } from "../../dialects/dialect.js";
import type { Semantics } from "../../dialects/session.js";
import { isNotNull } from "../../functions/operators/logic.js";
import { quietSite } from "../../functions/shorthand.js";
import { isVolatileCall } from "../../functions/volatility.js";
import { columnsIn, inliner, replacing } from "../../ir/columns.js";
import { conjuncts } from "../../ir/conditions.js";
import { isCall, isFallible, someExpression, type Column, type Expression } from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import { isPadded, isPreserved, isStored, sideOf } from "../../ir/joins.js";
import {
  branchDefinitions,
  definitionsIn,
  isBlocking,
  mapInputs,
  nodesOf,
  streamFormOf,
  type Check,
  type Definition,
  type Join,
  type Plan,
  type PlanOf,
  type Read,
  type Side,
} from "../../ir/plan.js";
import { alwaysRead, readsOf, sureOperands } from "../../ir/reads.js";
import type { Rule } from "../../optimize/rule.js";

/**
 * Something that can fail, and that no row of a node gets into the result without. `reach` says which of the rows
 * that meet the conditions come as far as that: all, those that come first in a ranking or under a LIMIT, or some.
 */
interface Demand extends Read {
  readonly reach: "all" | "first" | "some";
}

/** How an operator keeps the rows of one input. */
interface Storage {
  readonly columns: readonly Definition[];
  /** Every stored row comes out again. */
  readonly givesAll: boolean;
  /** Without a stored row, the others still give what they did. */
  readonly isSeparate: boolean;
}

export const checkBeforeStoring: Rule = {
  name: "check-before-storing",
  apply({ plan, result }, context) {
    const { dialect } = context;
    const isStoring = (node: Plan): boolean =>
      ["aggregate", "join", "over", "session", "sort"].includes(node.kind);
    if (!nodesOf(plan).some(isStoring)) return { plan, result };
    const inlined = inliner(definitionsIn(plan));

    function demandsOf(reads: readonly Read[], reach: Demand["reach"]): Demand[] {
      return reads
        .map(({ expression, conditions }) => ({
          expression: inlined(expression),
          conditions: conditions.map(inlined),
          reach,
        }))
        .filter(({ expression }) => canFail(expression));
    }

    /** Each conjunct is evaluated only where those before it hold. */
    function inTurn(conditions: readonly Expression[], reach: Demand["reach"]): Demand[] {
      return conditions.flatMap((expression, i) =>
        canFail(inlined(expression))
          ? demandsOf([{ expression, conditions: conditions.slice(0, i) }], reach)
          : [],
      );
    }

    /** `isCut`: a LIMIT further on may stop the rows of `node` before their end. */
    function visit(node: Plan, demands: readonly Demand[], isCut: boolean): Plan {
      const cutsInput = node.kind === "limit" || (isCut && !isBlocking(node));
      const reach = cutsInput ? "first" : "all";
      return mapInputs(node, (input) => {
        if (node.kind === "filter") {
          const conditions = conjuncts(node.condition);
          const passed = demands.map((each) => under(conditions.map(inlined), each));
          return visit(input, [...inTurn(conditions, reach), ...passed], isCut);
        }
        const own = demandsOf(readsOf(node, input), reach);
        const side = node.kind === "join" ? sideOf(node, input) : "left";
        const storage = node.kind === "join" ? joinStorage(node, side) : storageOf(node);
        if (!storage) return visit(input, [...own, ...passedOn(node, input, demands, inlined)], cutsInput);

        const onPairs =
          node.kind === "join" && !isPreserved(node, side) ? inTurn(conjuncts(node.condition), "some") : [];
        const stored = [
          ...onPairs.flatMap((each) => onStored(each, { ...storage, isSeparate: true }, dialect)),
          ...demands.flatMap((each) => onStored(pastRank(node, each), storage, dialect)),
        ].map((each) => (node.kind === "session" ? under([hasTime(node, context)], each) : each));
        const carried = node.kind === "join" ? node[side].carried.map(({ expression }) => expression) : [];
        const further = [...stored, ...demandsOf(alwaysRead(carried), "first")].flatMap((each) =>
          demandsOf([each], each.reach),
        );
        const below = visit(input, [...own, ...further], cutsInput && node.kind !== "join");
        return stored.length > 0 ? { kind: "check", input: below, checks: checksOf(stored) } : below;
      });
    }

    const results = alwaysRead(result.map(({ expression }) => expression));
    return { plan: visit(plan, demandsOf(results, "all"), false), result };
  },
};

function canFail(expression: Expression): boolean {
  return someExpression([expression], isFallible);
}

function under(conditions: readonly Expression[], demand: Demand): Demand {
  return { ...demand, conditions: [...conditions, ...demand.conditions] };
}

function lessened(demand: Demand, reach: "first" | "some"): Demand {
  return demand.reach === "some" ? demand : { ...demand, reach };
}

function mapped(demand: Demand, map: (expression: Expression) => Expression): Demand {
  return { ...demand, expression: map(demand.expression), conditions: demand.conditions.map(map) };
}

function storageOf(node: Plan): Storage | undefined {
  // A key would be tried for each row of its group, which only skipping is worth.
  if (node.kind === "aggregate")
    return isBlocking(node) || streamFormOf(node)
      ? { columns: node.keys, givesAll: false, isSeparate: true }
      : undefined;
  if (node.kind === "session") return { columns: node.carried, givesAll: true, isSeparate: false };
  if (node.kind !== "sort" && node.kind !== "over") return undefined;
  return { columns: node.carried, givesAll: node.keep === undefined, isSeparate: node.kind === "sort" };
}

function joinStorage(join: Join, side: Side): Storage | undefined {
  if (!isStored(join, side)) return undefined;
  return {
    columns: join[side].carried,
    givesAll: join.type === side || join.type === "full",
    isSeparate: !isPadded(join, side),
  };
}

/** The demands on the rows of a node that stores nothing, as demands on those of its input. */
function passedOn(
  node: Plan,
  input: Plan,
  demands: readonly Demand[],
  inlined: (expression: Expression) => Expression,
): readonly Demand[] {
  const renamed = (definitions: readonly Definition[]): Demand[] => {
    const replace = replacing(definitions);
    return demands.map((each) => mapped(each, (expression) => inlined(replace(expression))));
  };
  switch (node.kind) {
    case "compute":
    case "watermark":
      return demands;
    case "limit":
      return demands.map((each) => lessened(each, "first"));
    case "aggregate":
      return renamed(node.keys);
    case "union": {
      const branch = node.branches.find((each) => each.input === input)!;
      return renamed(branchDefinitions(node, branch));
    }
    case "join": {
      const side = sideOf(node, input);
      if (isPadded(node, side)) return [];
      const keepsAll = isPreserved(node, side) && node.type !== "anti";
      return keepsAll ? demands : demands.map((each) => lessened(each, "some"));
    }
    case "upserts":
      return [];
    default:
      return demands.map((each) => lessened(each, "some"));
  }
}

/** A bound on the rank of a Top-N lets the first rows through, and is no condition on a row by itself. */
function pastRank(node: Plan, demand: Demand): Demand {
  if (node.kind !== "over" || node.keep === undefined) return demand;
  const isRank = ({ id }: Column): boolean => node.calls.some(({ column }) => column.id === id);
  const isBound = (condition: Expression): boolean =>
    columnsIn([condition]).every(isRank) &&
    (node.keep === 1 || (isCall(condition, "<", "<=") && condition.args[1]!.kind === "literal"));
  return lessened({ ...demand, conditions: demand.conditions.filter((each) => !isBound(each)) }, "first");
}

/** A row without a time is in no session. */
function hasTime({ time }: PlanOf<"session">, semantics: Semantics): Expression {
  return isNotNull.resolve([time], quietSite(semantics, time.span));
}

/**
 * The parts of a demand that a stored row settles by itself, over the columns of the input. There are none where
 * skipping a row that might never have failed could change what the other rows give.
 */
function onStored(demand: Demand, { columns, givesAll, isSeparate }: Storage, dialect: Dialect): Demand[] {
  const ids = new Set(columns.map(({ column }) => column.id));
  const replace = replacing(columns);
  const isRepeatable = (node: Expression): boolean =>
    !isVolatileCall(node, dialect) && (node.kind !== "lookup" || node.slot.key.kind === "literal");
  function isOwn(expression: Expression): boolean {
    const read = columnsIn([expression]);
    return (
      read.length > 0 &&
      read.every(({ id }) => ids.has(id)) &&
      !someExpression([expression], (node) => !isRepeatable(node))
    );
  }

  const conditions = demand.conditions.filter(isOwn);
  const reach = conditions.length < demand.conditions.length ? "some" : demand.reach;
  if (reach === "some" && !isSeparate) return [];
  const found: Demand[] = [];
  const parts = new Set([demand.expression]);
  for (const expression of parts) {
    if (!canFail(expression)) continue;
    if (isOwn(expression)) found.push({ expression, conditions, reach });
    else for (const operand of sureOperands(expression, canFail)) parts.add(operand);
  }
  return found.map((each) => mapped(givesAll ? each : lessened(each, "first"), replace));
}

function checksOf(demands: readonly Demand[]): Check[] {
  const identify = createIdentify();
  const checks = demands.map(({ expression, conditions, reach }) => {
    const isSure = reach === "all";
    return [
      `${isSure} ${[expression, ...conditions].map(identify)}`,
      { expression, conditions, isSure },
    ] as const;
  });
  return [...new Map(checks).values()];
}
