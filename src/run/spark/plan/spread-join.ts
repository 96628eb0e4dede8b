// The build side of a join is a stage of its own, and the probe side's pipelines go on through the join. A task gets
// all the stored rows if they are few, and else those whose keys it has asked for. So a probe row never leaves the
// task that read it: it keeps its line and its order, and none of it is evaluated that a local run would leave alone.
import { dequeue } from "../../../functions/collections/work-queue.js";
import { isNotNull } from "../../../functions/operators/logic.js";
import { quietSite } from "../../../functions/shorthand.js";
import { isVolatile } from "../../../functions/volatility.js";
import { inliner } from "../../../ir/columns.js";
import { filtered } from "../../../ir/conditions.js";
import { literal, type Column, type Expression } from "../../../ir/expression.js";
import { isPreserved, otherSide } from "../../../ir/joins.js";
import {
  definitionsIn,
  expressionsOf,
  nodesOf,
  type Join,
  type JoinSide,
  type Plan,
  type Side,
} from "../../../ir/plan.js";
import type { BuildSide, KeyedRows } from "../stage-graph.js";
import {
  arrivalOf,
  closeStages,
  createCarrier,
  extended,
  inOrderOf,
  sending,
  type Pipeline,
  type Planner,
} from "./planner.js";

export function spreadJoin(planner: Planner, join: Join, gatherer: Plan | undefined): Pipeline[] {
  const buildSide = join.buildSide as Side;
  const probeSide = otherSide(buildSide);
  const keepsUnmatched = isPreserved(join, buildSide);
  const leavesUnmatched = keepsUnmatched && !gatherer;

  const { input, keys, carried } = join[buildSide];
  const { carry, definitions, columns } = createCarrier(planner);
  const stored = {
    keys: keys.map(carry),
    carried: carried.map(({ column, expression }) => ({ column, expression: carry(expression) })),
  };
  const gives: KeyedRows = {
    kind: "keyed",
    keys: keys.length,
    hashed: hashedKeys(join),
    isSet: carried.length === 0 && ["semi", "anti", "mark"].includes(join.type),
    isRanked: leavesUnmatched && keys.length > 0 && !join.impliedKeys,
  };
  const builders = extended(planner.spread(input, undefined), (rows) => {
    const computed: Plan = { kind: "compute", input: rows, definitions };
    return keepsUnmatched ? computed : matchable(planner, join, computed, stored.keys);
  });
  const exchange = closeStages(planner, builders, sending(planner, columns, stored.keys), { gives });

  const probes = planner.spread(join[probeSide].input, gatherer).map((probe): Pipeline => {
    const needsAll = keepsUnmatched && !leavesUnmatched;
    return {
      ...probe,
      plan: {
        ...join,
        [buildSide]: { ...stored, input: arrivalOf(planner, exchange, columns).plan },
        [probeSide]: { ...join[probeSide], input: probe.plan },
        ...(leavesUnmatched && { reportsMatches: exchange }),
      },
      builds: [
        ...probe.builds,
        { exchange, lookups: needsAll ? undefined : lookupsOf(planner, join, probe, gives) },
      ],
    };
  });
  if (!leavesUnmatched) return probes;
  return [...probes, unmatchedRows(planner, join, { exchange, columns, ...stored }, gives)];
}

/** IN as a value must know of the rows that differ only in the last key. */
function hashedKeys(join: Join): number {
  const { length } = join.left.keys;
  return testsLastKey(join) && length > 1 ? length - 1 : length;
}

function testsLastKey(join: Join): boolean {
  return join.type === "mark" && join.testsLastKey === true;
}

/** Leaves out the rows with a NULL that rules out a match. As in the join, all the keys are evaluated first. */
function matchable({ semantics }: Planner, join: Join, input: Plan, keys: readonly Expression[]): Plan {
  const checks = keys.map((expression) => ({ expression, conditions: [], isSure: true }));
  const required = (testsLastKey(join) ? keys.slice(0, -1) : keys).filter((_, i) => !join.nullMatches[i]);
  return filtered(
    { kind: "check", input, checks },
    required.map((key) => isNotNull.resolve([key], quietSite(semantics, key.span))),
  );
}

/** The probe side as far as its keys. Undefined where a second run over its input might give others. */
function lookupsOf(planner: Planner, join: Join, probe: Pipeline, stored: KeyedRows): BuildSide["lookups"] {
  const { keys } = join[otherSide(join.buildSide as Side)];
  const nodes = nodesOf(probe.plan);
  const evaluated = [
    ...keys,
    ...nodes.flatMap((node) => (node.kind === "compute" ? [] : expressionsOf(node))),
  ];
  const varies =
    evaluated
      .map(inliner(definitionsIn(probe.plan)))
      .some((each) => isVolatile(each, planner.semantics.dialect)) ||
    nodes.some((node) => node.kind === "generate" && node.name === dequeue.name) ||
    // A row that fails after the join, and is skipped, doesn't count towards a LIMIT before it.
    (probe.input.kind === "table" && nodes.some(({ kind }) => kind === "limit"));
  if (keys.length === 0 || varies) return undefined;

  const { hashed } = stored;
  const plan = matchable(planner, join, probe.plan, keys);
  return {
    module: planner.emit({ ...probe, plan }, sending(planner, [], keys.slice(0, hashed))),
    gives: { ...stored, keys: hashed, isSet: true, addsNull: testsLastKey(join) && keys.length === 1 },
  };
}

interface Stored extends Omit<JoinSide, "input"> {
  readonly exchange: number;
  /** All that `keys` and `carried` read. */
  readonly columns: readonly Column[];
}

/** The stored rows that no task has matched, with NULLs for the probe side. One join would give them key by key. */
function unmatchedRows(planner: Planner, join: Join, stored: Stored, { isRanked }: KeyedRows): Pipeline {
  const { exchange, keys, carried } = stored;
  const { span } = join;
  const arrival = arrivalOf(planner, exchange, stored.columns);
  const { carry, definitions, columns } = createCarrier(planner);
  const values = carried.map(({ expression }) => carry(expression));
  const sent = [...columns];
  const [place, condition] = [carry(arrival.place), carry(arrival.isUnmatched)];
  const input: Plan = isRanked
    ? {
        kind: "over",
        input: arrival.plan,
        partition: keys.map((expression) => ({
          column: planner.newColumn("key", expression.type),
          expression,
        })),
        order: [],
        calls: [],
        carried: definitions,
        span,
      }
    : { kind: "compute", input: arrival.plan, definitions };
  const ordered = inOrderOf(
    planner,
    {
      plan: { kind: "filter", input, condition },
      input: { kind: "keyed", exchange },
      builds: [],
      isWhole: false,
    },
    place,
    sent,
  );

  // The columns of a union are opaque, as are those of the join, so what follows packs the rows of both alike.
  const padded = join[otherSide(join.buildSide as Side)].carried;
  return {
    ...ordered,
    plan: {
      kind: "union",
      columns: [...carried, ...padded].map(({ column }) => column),
      branches: [
        {
          input: ordered.plan,
          values: [...values, ...padded.map(({ column }) => literal(null, column.type, span))],
        },
      ],
    },
  };
}
