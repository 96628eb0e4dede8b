// Where a row could fail after it has had an effect, its effects are queued and then committed:
//
//   beginRow(effects);
//   try {
//     for (const tag of tags) {
//       const number = toInt(tag);
//       if (effects.isQueueing) queueEffect(effects, applyNumber, number);
//       else applyNumber(number);
//     }
//   } catch (error) {
//     rollBackRow(effects);
//     throw error;
//   } finally {
//     commitRow(effects);
//   }
import { NOTHING, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { jump, lines, tryCatch } from "../../code/statement.js";
import type { Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { Plan, Query } from "../../ir/plan.js";
import { bufferedPipelines, type EdgeFaults } from "../../lower/late-failures.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { consumeAsEffect } from "./effect-function.js";
import { isQueueing } from "./statements.js";

/** What buffering needs of the row path or the byte path. */
export interface BufferedEnds extends EdgeFaults {
  /** Whether the processor may go on after a failure, as code. Without it, it always may. */
  readonly goesOn?: Fragment | undefined;
  /** Fails where writing the row would. */
  tryRow(scope: Scope, values: readonly Value[]): void;
}

interface Buffering {
  readonly effectsAt: Flow["effectsAt"];
  /** Adds the start or the end of a buffered pipeline to the consumer of a node's rows. */
  around(flow: Flow, node: Plan, consumer: Consumer): Consumer;
  /** The start, for the code that takes a table's rows for all of these scans. */
  aroundScans(scans: readonly Plan[], code: Fragment): Fragment;
}

export function createBuffering(query: Query, dialect: Dialect, state: Scope, ends: BufferedEnds): Buffering {
  const pipelines = bufferedPipelines(query, dialect, ends);
  const effects = state.constant("effects", ts`${runtime.createRowEffects}(${ends.goesOn ?? NOTHING})`);

  function committed(code: Fragment): Fragment {
    const error: Name = state.name("error");
    const rollBack = lines([ts`${runtime.rollBackRow}(${effects});`, jump(ts`throw ${error};`)]);
    return lines([
      ts`${runtime.beginRow}(${effects});`,
      ts`${tryCatch(code, error, rollBack)} finally {\n${runtime.commitRow}(${effects});\n}`,
    ]);
  }

  function tryResult({ compiler }: Flow, scope: Scope): void {
    if (!query.result.some(({ expression }) => ends.failsToWrite(expression.type))) return;
    const values = query.result.map(({ name, expression }) => compiler.value(scope, expression, name));
    scope.when(isQueueing(effects), (body) => ends.tryRow(body, values));
  }

  return {
    effectsAt: (node) =>
      pipelines.some(({ steps }) => steps.some((step) => step.node === node)) ? effects : undefined,
    around(flow, node, consumer) {
      const ends = pipelines.some(({ last }) => last === node);
      const starts = node.kind !== "table-scan" && pipelines.some(({ source }) => source === node);
      function consume(scope: Scope): void {
        if (!ends) return consumer.consume(scope);
        if (node === query.plan) tryResult(flow, scope);
        consumeAsEffect(flow, scope, effects, consumer.consume);
      }
      if (!starts) return ends ? { ...consumer, consume } : consumer;
      return {
        ...consumer,
        consume(scope) {
          const body = scope.child("row");
          consume(body);
          scope.add(committed(body.code));
        },
      };
    },
    aroundScans: (scans, code) =>
      pipelines.some(({ source }) => scans.includes(source)) ? committed(code) : code,
  };
}
