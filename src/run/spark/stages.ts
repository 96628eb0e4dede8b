// Cuts a plan at its shuffles. For `... GROUP BY user ORDER BY n DESC LIMIT 10`:
//
//   1. each split      scan, filter, aggregate   gives partial groups, by a hash of `user`
//   2. each partition  merges groups, and sorts  gives its first ten
//   3. one task        merges those, and limits  gives rows
import type { ByteFormats } from "../../emit/bytes/byte-path.js";
import { emitExecutable } from "../../emit/executable.js";
import type { Compiled } from "../../emit/processor-body.js";
import { findFunction } from "../../functions/catalog.js";
import { reject } from "../../ir/diagnostic.js";
import { visitExpressions } from "../../ir/expression.js";
import { isMergeable, isRowWise, type Split } from "../../ir/parallel.js";
import {
  allExpressions,
  inputsOf,
  nodesOf,
  tableScansOf,
  type Plan,
  type PlanOf,
  type Query,
} from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { FORMATS, type Table } from "../../ir/table.js";
import { chooseOperators } from "../../lower/choose-operators.js";
import type { PhysicalPlan, PhysicalQuery } from "../../lower/physical-plan.js";
import type { Reading } from "../connectors/describer.js";
import { MEMORY, type Origin, type Stage } from "../program.js";
import { withDistinctAsGroups, withLimitInTasks } from "./mergeable-forms.js";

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
  const originOf = ({ table }: PlanOf<"table-scan">): Origin => readings.get(table)!.origin;
  const scans = tableScansOf(compiled.query.plan).filter((scan) => originOf(scan).connector !== MEMORY);
  if (scans.length === 0) return undefined;
  const other = scans.find((scan) => !originOf(scan).location);
  if (other) refuseToSplit(`\`${other.table.name}\` doesn't lie in files`, other.span);
  visitExpressions(allExpressions(compiled.query), (node) => {
    if (node.kind !== "call") return;
    const callee = findFunction(compiled.dialect.name, node.name);
    if (callee?.kind === "scalar" && callee.isSequential?.(node.args))
      refuseToSplit(`the values of this ${node.name} follow from the rows before`, node.span);
  });
  return cutAtShuffles(compiled.query, span, (query, split) =>
    emitExecutable(
      { ...compiled, query, fingerprint: undefined },
      // Only JSON can write a row of no columns.
      query.result.length > 0 ? formats : { ...formats, output: FORMATS.jsonl },
      split,
    ),
  );
}

function cutAtShuffles(
  optimized: Query,
  span: Span,
  emit: (query: PhysicalQuery, split: Split) => string,
): Stage[] {
  const join = nodesOf(optimized.plan).find((node) => inputsOf(node).length > 1);
  if (join) refuseToSplit(reasonFor(join), spanOf(join, tableScansOf(optimized.plan).at(-1)!.span));

  const { query: mergeable, taskLimit } = withLimitInTasks(withDistinctAsGroups(optimized), span);
  const query = chooseOperators(mergeable);
  const isTaskLimit = (node: Plan): boolean =>
    taskLimit !== undefined && node === nodesOf(query.plan).find(({ kind }) => kind === "limit");
  const nodes = nodesOf(query.plan).filter(
    (node) => node.kind !== "table-scan" && !isRowWise(node) && !isTaskLimit(node),
  );
  const first = nodes[0];
  if (first && !isMergeable(first)) refuseToSplit(reasonFor(first), spanOf(first, span));

  /** Runs as far as `node`. The LIMIT keeps the end of the input from going further. */
  const upTo = (node: Plan, from?: Plan): string =>
    emit(
      {
        plan: { kind: "limit", operator: "Limit", input: node as PhysicalPlan, count: 0, offset: 0 },
        result: [],
        // All stages must pack a row alike.
        carriedCalls: query.carriedCalls,
      },
      { gives: "state", node, from },
    );

  const stages: Stage[] = [];
  let from: Plan | undefined;
  for (const [i, node] of nodes.entries()) {
    if (!isMergeable(node)) break;
    const next = nodes[i + 1];
    // Groups can be finished apart only if what follows takes rows one by one, or merges them again.
    const keys = node.kind === "aggregate" && (!next || isMergeable(next)) ? node.keys.length : 0;
    const isCounted = node.kind === "sort" && isTaskLimit(node.input);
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
  if (kind === "match") return "MATCH_RECOGNIZE needs all the rows of a partition in one task";
  if (kind === "limit") return "a LIMIT with no ORDER BY feeds further work, which needs the rows in order";
  if (kind === "watermark") return "a watermark decides from the order of all rows which are late";
  return "a streaming operator needs every row in order";
}
