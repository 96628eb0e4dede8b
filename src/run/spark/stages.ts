// Cuts a plan at its shuffles. For `... GROUP BY user ORDER BY n DESC LIMIT 10`:
//
//   1. each split      scan, filter, aggregate   gives partial groups, by a hash of `user`
//   2. each partition  merges groups, and sorts  gives its first ten
//   3. one task        merges those, and limits  gives rows
import type { ByteFormats } from "../../emit/bytes/byte-path.js";
import { emitExecutable } from "../../emit/executable.js";
import type { Compiled } from "../../emit/processor-body.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, reference } from "../../ir/expression.js";
import { isMergeable, isRowWise, type Split } from "../../ir/parallel.js";
import { inputsOf, nodesOf, rewritePlan, scansOf } from "../../ir/plan.js";
import type { Plan, PlanOf, Query, RowCount } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { FORMATS, type Table } from "../../ir/table.js";
import { BIGINT, INT } from "../../ir/types.js";
import type { Reading } from "../connectors.js";
import type { Stage } from "../program.js";

function refuseToSplit(reason: string, span: Span): never {
  return reject(
    "unsupported",
    `this can't be split over a cluster: ${reason}`,
    span,
    "run it without --engine spark",
  );
}

/** Undefined for a statement that reads nothing but tables in memory, and so has no use for a cluster. */
export function stagesOf(
  compiled: Compiled,
  formats: ByteFormats,
  readings: ReadonlyMap<Table, Reading>,
  span: Span,
): Stage[] | undefined {
  const originOf = ({ table }: PlanOf<"scan">): string => readings.get(table)!.origin.kind;
  const scans = scansOf(compiled.query.plan).filter((scan) => originOf(scan) !== "memory");
  if (scans.length === 0) return undefined;
  const other = scans.find((scan) => !["path", "flag"].includes(originOf(scan)));
  if (other) refuseToSplit(`\`${other.table.name}\` doesn't lie in files`, other.span);
  return cutAtShuffles(compiled.query, span, (query, split) =>
    emitExecutable(
      { ...compiled, query, fingerprint: undefined },
      // Only JSON can write a row of no columns.
      query.result.length > 0 ? formats : { ...formats, output: FORMATS.jsonl },
      split,
    ),
  );
}

function cutAtShuffles(optimized: Query, span: Span, emit: (query: Query, split: Split) => string): Stage[] {
  const join = nodesOf(optimized.plan).find((node) => inputsOf(node).length > 1);
  if (join) refuseToSplit(reasonFor(join), spanOf(join, scansOf(optimized.plan).at(-1)!.span));

  const { query, taskLimit } = withLimitInTasks(
    { ...optimized, plan: withDistinctAsGroups(optimized.plan) },
    span,
  );
  const nodes = nodesOf(query.plan).filter(
    (node) => node.kind !== "scan" && !isRowWise(node) && node !== taskLimit,
  );
  const first = nodes[0];
  if (first && !isMergeable(first)) refuseToSplit(reasonFor(first), spanOf(first, span));

  /** Runs as far as `node`. The LIMIT keeps the end of the input from going further. */
  const upTo = (node: Plan, from?: Plan): string =>
    emit(
      { plan: { kind: "limit", input: node, count: 0, offset: 0 }, result: [] },
      { gives: "state", node, from },
    );

  const stages: Stage[] = [];
  let from: Plan | undefined;
  for (const [i, node] of nodes.entries()) {
    if (!isMergeable(node)) break;
    const next = nodes[i + 1];
    // Groups can be finished apart only if what follows takes rows one by one, or merges them again.
    const keys = node.kind === "aggregate" && (!next || isMergeable(next)) ? node.keys.length : 0;
    const isCounted = node.kind === "sort" && node.input === taskLimit;
    stages.push({
      code: upTo(node, from),
      groups: keys > 0 ? { keys, mergeCode: upTo(node) } : undefined,
      enough: isCounted ? taskLimit?.count : undefined,
    });
    from = node;
    if (keys === 0) break;
  }
  return [...stages, { code: emit(query, from ? { gives: "state", node: from } : { gives: "rows" }) }];
}

function spanOf(node: Plan, otherwise: Span): Span {
  return "span" in node ? node.span : otherwise;
}

function reasonFor({ kind }: Plan): string {
  if (kind === "join") return "a join or a subquery needs all the rows of one side in every task";
  if (kind === "union") return "a UNION reads several inputs; give each a statement of its own";
  if (kind === "over") return "an OVER window needs all the rows of a partition in one task";
  if (kind === "limit") return "a LIMIT with no ORDER BY feeds further work, which needs the rows in order";
  return "a streaming operator needs every row in order";
}

/** DISTINCT passes rows on at once. With a count that nobody reads, it keeps groups, which can be merged. */
function withDistinctAsGroups(plan: Plan): Plan {
  return rewritePlan(plan, (node) => {
    if (node.kind !== "aggregate" || node.calls.length > 0 || node.keys.length === 0) return node;
    const column = { id: -1 - node.keys[0]!.column.id, name: "repeats", type: BIGINT };
    return {
      ...node,
      calls: [{ column, name: "COUNT", args: [], distinct: false, filter: undefined, span: node.span }],
    };
  });
}

/**
 * A last LIMIT with no ORDER BY becomes a LIMIT in each task, a sort by a constant, which brings the tasks' rows
 * together in their order, and the LIMIT itself.
 */
function withLimitInTasks(
  query: Query,
  span: Span,
): { query: Query; taskLimit?: PlanOf<"limit"> & { count: number | undefined } } {
  const limits: PlanOf<"limit">[] = [];
  function withoutLimits(node: Plan): Plan {
    if (node.kind === "compute") return { ...node, input: withoutLimits(node.input) };
    if (node.kind !== "limit") return node;
    limits.push(node);
    return withoutLimits(node.input);
  }
  const input = withoutLimits(query.plan);
  const isSpread = (node: Plan): boolean =>
    node.kind === "scan" || isRowWise(node) || (node.kind === "aggregate" && node.keys.length > 0);
  if (limits.length === 0 || !nodesOf(input).every(isSpread)) return { query };

  // A parameter's value is not known yet, so it bounds no task.
  const known = (rows: RowCount | undefined): number => (typeof rows === "number" ? rows : Infinity);
  const needed = limits.reduce(
    (rows, { count, offset }) => Math.min(rows, known(count)) + known(offset),
    Infinity,
  );
  const node: PlanOf<"limit"> & { count: number | undefined } = {
    kind: "limit",
    input,
    count: needed < Infinity ? needed : undefined,
    offset: 0,
  };
  const carried = query.result.map(({ name, expression }, i) => ({
    column: { id: Number.MIN_SAFE_INTEGER + i, name, type: expression.type },
    expression,
  }));
  const keys = [{ expression: literal(0, INT, span), descending: false, nullsFirst: false }];
  const sort: Plan = { kind: "sort", input: node, keys, carried, span };
  return {
    query: {
      plan: limits.reduceRight((below: Plan, limit) => ({ ...limit, input: below }), sort),
      result: carried.map(({ column, expression }) => ({
        name: column.name,
        expression: reference(column, expression.span),
      })),
    },
    taskLimit: node,
  };
}
