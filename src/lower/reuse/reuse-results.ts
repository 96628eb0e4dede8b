// Before:  WITH spending AS (... GROUP BY shopper) SELECT ... FROM spending WHERE total > (SELECT AVG(orders) FROM spending)
// After:   one grouping, which has the aggregates of both uses, and whose result is read twice
//
// Each use of a WITH query or a view is analysed by itself, so this finds the pipeline breakers that are equal.
import type { Dialect } from "../../dialects/dialect.js";
import { isVolatileCall } from "../../functions/volatility.js";
import { columnMaker, columnsOf } from "../../ir/columns.js";
import { someExpression, type Column } from "../../ir/expression.js";
import { isRowWise } from "../../ir/parallel.js";
import { depthsOf } from "../../ir/passes.js";
import {
  executedInputsOf,
  executedNodesOf,
  expressionsOf,
  isBlocking,
  mapInputs,
  nodesOf,
  sharingOf,
  type Plan,
  type PlanOf,
  type Query,
  type Sharing,
} from "../../ir/plan.js";
import type { Rule } from "../../optimize/rule.js";
import { numberValues } from "./value-numbers.js";
import { widenGrouping } from "./widen-grouping.js";

type Breaker = PlanOf<"aggregate" | "sort" | "over">;

const APART = "this is still computed for each use, since";
const IN_OTHER_PASSES = `${APART} they read other columns in other passes, and each pass skips its own bad rows`;
const IS_VOLATILE = `${APART} a function in it may give each another value`;
const STORES_OTHERS = `${APART} each stores other columns`;

export const reuseResults: Rule = {
  name: "reuse-results",
  apply(query, { dialect, note }) {
    for (let { plan } = query; ;) {
      const { shared, notes } = shareNext({ ...query, plan }, dialect);
      for (const [{ span }, what] of notes) note(what, span);
      if (!shared) return { ...query, plan };
      plan = shared;
    }
  },
};

/** Has one more use read the result of another. Where none can, the notes say what keeps equal ones apart. */
function shareNext(query: Query, dialect: Dialect): { shared?: Plan; notes: Map<Breaker, string> } {
  const { plan } = query;
  const notes = new Map<Breaker, string>();
  const breakers = executedNodesOf(plan).filter(
    (node): node is Breaker => isBlocking(node) && !node.sharing?.reuses,
  );
  if (breakers.length < 2) return { notes };
  const { ofRows, ofColumn } = numberValues(plan, dialect);
  const depths = depthsOf(plan);
  const counterpart = (column: Column, node: Breaker): Column | undefined =>
    outputsOf(node).find((other) => ofColumn(other) === ofColumn(column));
  const covers = (node: Breaker, other: Breaker): boolean =>
    outputsOf(other).every((column) => counterpart(column, node));

  /** `source` with all that `user` reads, or why there is none. */
  function serving(source: Breaker, user: Breaker): { node: Breaker; columns: Column[] } | string {
    // A row that fails is skipped by all that read it in that pass, and a snapshot has them all at one row.
    const isTogether = depths.get(source) === depths.get(user) || isFilledFirst(source);
    const isEarlier = depths.get(source)! > depths.get(user)!;
    if (!isTogether && !(isEarlier && covers(source, user) && covers(user, source))) return IN_OTHER_PASSES;
    if (covers(source, user))
      return { node: source, columns: outputsOf(user).map((column) => counterpart(column, source)!) };
    if (source.kind !== "aggregate") return STORES_OTHERS;
    if (someExpression(nodesOf(user).flatMap(expressionsOf), (node) => isVolatileCall(node, dialect)))
      return IS_VOLATILE;
    return widenGrouping(source, user, ofColumn, columnMaker(query)) ?? STORES_OTHERS;
  }

  // The largest come first, so that no source lies within a use that is then left out.
  breakers.sort(
    (a, b) =>
      nodesOf(b).filter(isBlocking).length - nodesOf(a).filter(isBlocking).length ||
      outputsOf(b).length - outputsOf(a).length ||
      depths.get(b)! - depths.get(a)!,
  );
  for (const [i, user] of breakers.entries()) {
    if (nodesOf(user).some(sharingOf)) continue;
    for (const source of breakers.slice(0, i).filter((other) => ofRows(other) === ofRows(user))) {
      const served = serving(source, user);
      if (typeof served === "string") {
        notes.set(user, served);
        continue;
      }
      const { node, columns } = served;
      const sharing = source.sharing ?? { id: nodesOf(plan).filter(sharingOf).length, kept: callsOf(source) };
      const reuses = {
        columns: outputsOf(user).map((column, at) => [column, columns[at]!] as const),
        passesEarlier: Math.max(0, depths.get(source)! - depths.get(user)!),
      };
      const kept = node === source ? undefined : columns.slice(-callsOf(user)!.length);
      const marked = (each: Plan): Plan => {
        if (each === source) return { ...node, sharing };
        return each === user
          ? { ...user, sharing: { id: sharing.id, kept, reuses } }
          : mapInputs(each, marked);
      };
      return {
        shared: withCallsInTurn(marked(plan), sharing),
        notes: new Map([[user, "this is computed once for all its uses"]]),
      };
    }
  }
  return { notes };
}

function outputsOf(node: Breaker): Column[] {
  return node.kind === "over"
    ? [...node.carried, ...node.calls].map(({ column }) => column)
    : columnsOf(node);
}

function callsOf(node: Breaker): Column[] | undefined {
  return node.kind === "aggregate" ? node.calls.map(({ column }) => column) : undefined;
}

/** Whether a node gets all its rows in the first pass over its tables, wherever it stands. */
function isFilledFirst({ input }: Breaker): boolean {
  return nodesOf(input).every(
    (node) => isRowWise(node) || node.kind === "table-scan" || node.kind === "union",
  );
}

/** Orders the calls of a shared grouping as a row would meet its uses, so that one with two faults reports the same. */
function withCallsInTurn(plan: Plan, sharing: Sharing): Plan {
  function readBy(node: Plan): readonly Column[] {
    const own = sharingOf(node);
    if (own?.id === sharing.id) return own.reuses?.columns.map(([, shared]) => shared) ?? own.kept ?? [];
    if (node.kind !== "join" || node.buildSide !== "left") return executedInputsOf(node).flatMap(readBy);
    return [...readBy(node.right.input), ...readBy(node.left.input)];
  }
  const order = readBy(plan);
  const ordered = (node: Plan): Plan =>
    node.kind === "aggregate" && node.sharing === sharing
      ? { ...node, calls: node.calls.toSorted((a, b) => order.indexOf(a.column) - order.indexOf(b.column)) }
      : mapInputs(node, ordered);
  return ordered(plan);
}
