// Where a row could fail after it has had an effect, its code runs twice, the first time on trial:
//
//   afterTrial(trial, () => {
//     for (const tag of tags) {
//       if (trial.isOn) { void toInt(tag); continue; }
//       total += toInt(tag);
//     }
//   });
import { runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen, RETURN } from "../../code/statement.js";
import { ALWAYS } from "../../code/test.js";
import type { Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import { isPreserved, sideOf } from "../../ir/joins.js";
import { passesOf } from "../../ir/passes.js";
import { pipelinesOf, type Pipeline } from "../../ir/pipelines.js";
import type { Plan, Query } from "../../ir/plan.js";
import { alwaysRead } from "../../ir/reads.js";
import { tryReads } from "../operators/check.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { keysOf } from "../operators/probe.js";
import { finalReads, lateFailures, type EdgeFaults } from "./late-failures.js";

/** What trials need of the row path or the byte path. */
export interface TrialEnds extends EdgeFaults {
  /** Whether the processor may go on after a failure, as code. Without it, it always may. */
  readonly goesOn?: Fragment | undefined;
  /** Fails where writing the row would. */
  tryRow(scope: Scope, values: readonly Value[]): void;
}

export interface Trials {
  /** Undefined if no row of the query has a trial. */
  readonly name: Name | undefined;
  readonly at: Flow["trialAt"];
  /** Adds what starts or stops a trial to the consumer of a node's rows. */
  around(flow: Flow, node: Plan, consumer: Consumer): Consumer;
  /** The same for the code that takes a table's rows, for all of these scans. */
  aroundScans(scans: readonly Plan[], code: Fragment): Fragment;
}

export function planTrials(query: Query, dialect: Dialect, state: Scope, ends: TrialEnds): Trials {
  const { mayFail, needsTrial } = lateFailures(query, dialect, ends);
  const { ofScan } = passesOf(query.plan);
  const pipelines = pipelinesOf(query.plan);
  const sharing = ({ source }: Pipeline): Pipeline[] =>
    pipelines.filter(({ source: other }) =>
      source.kind === "scan" && other.kind === "scan"
        ? source.table === other.table && ofScan.get(source) === ofScan.get(other)
        : source === other,
    );
  const tried = new Set(
    pipelines.flatMap((each) => (needsTrial(each, sharing(each).length > 1) ? sharing(each) : [])),
  );
  const trial =
    tried.size > 0 ? state.constant("trial", ts`${runtime.createTrial}(${ends.goesOn ?? ts``})`) : undefined;
  const find = (matches: (pipeline: Pipeline) => boolean): Pipeline | undefined => [...tried].find(matches);
  const afterTrial = (code: Fragment): Fragment => ts`${runtime.afterTrial}(${trial!}, () => {\n${code}\n});`;

  function tryEnd(flow: Flow, scope: Scope, pipeline: Pipeline): void {
    const { keeper, last } = pipeline;
    const reads = finalReads(pipeline, query);
    tryReads(
      flow,
      scope,
      reads.filter(({ expression }) => mayFail(expression)),
    );
    if (!keeper && query.result.some(({ expression }) => ends.failsToWrite(expression.type)))
      ends.tryRow(
        scope,
        query.result.map(({ name, expression }) => flow.compiler.value(scope, expression, name)),
      );
    if (keeper?.kind !== "join") return;
    const side = sideOf(keeper, last);
    const carried = keeper[side].carried.map(({ expression }) => expression).filter(mayFail);
    if (carried.length === 0) return;
    const isKept = keeper.stream || isPreserved(keeper, side);
    scope.when(isKept ? ALWAYS : keysOf(flow, scope, keeper, side).canMatch, (body) =>
      tryReads(flow, body, alwaysRead(carried)),
    );
  }

  return {
    name: trial,
    at: (node) => find(({ steps }) => steps.some((step) => step.node === node)) && trial,
    around(flow, node, consumer) {
      const ending = find(({ last }) => last === node);
      const starts = node.kind !== "scan" && find(({ source }) => source === node);
      function consume(scope: Scope): void {
        if (ending) {
          const body = scope.child("branch");
          tryEnd(flow, body, ending);
          scope.add(ifThen(ts`${trial!}.isOn`, ts`${body}\n${scope.skip}`));
        }
        consumer.consume(scope);
      }
      if (!starts) return ending ? { ...consumer, consume } : consumer;
      return {
        ...consumer,
        consume(scope) {
          const body = scope.child("row", RETURN);
          consume(body);
          scope.add(afterTrial(body.code));
        },
      };
    },
    aroundScans: (scans, code) => (find(({ source }) => scans.includes(source)) ? afterTrial(code) : code),
  };
}
