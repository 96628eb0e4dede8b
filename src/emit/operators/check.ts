import { comment, ts } from "../../code/fragment.js";
import { OPTIONS } from "../../code/options.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import { conjunction } from "../../ir/conditions.js";
import type { Read } from "../../ir/plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import type { Consumer, Flow } from "./flow.js";

/** Evaluates expressions for their failures alone. */
function tryReads({ compiler }: Flow, scope: Scope, reads: readonly Read[]): void {
  for (const { expression, conditions } of reads) {
    const condition = conjunction(conditions);
    if (condition) scope.when(compiler.test(scope, condition), (body) => compiler.value(body, expression));
    else compiler.value(scope, expression);
  }
}

export function produceChecked(flow: Flow, { input, checks }: Physical<"Check">, consumer: Consumer): void {
  flow.produce(input, {
    isFull: consumer.isFull,
    consume(scope) {
      scope.add(comment("What can fail after this row is stored is tried now, while its line is known."));
      tryReads(
        flow,
        scope,
        checks.filter(({ isSure }) => isSure),
      );
      const unsure = checks.filter(({ isSure }) => !isSure);
      if (unsure.length > 0) {
        const body = scope.child("branch");
        tryReads(flow, body, unsure);
        scope.add(ifThen(ts`${OPTIONS}.onError`, body));
      }
      consumer.consume(scope);
    },
  });
}
