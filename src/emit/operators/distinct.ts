import { runtime, ts } from "../../code/fragment.js";
import { ifThen } from "../../code/statement.js";
import { withCodecs } from "../../functions/snapshot-codec.js";
import type { Physical } from "../../lower/physical-plan.js";
import { undoCall } from "../effects/statements.js";
import { bindValue } from "../expression/compiler.js";
import type { Consumer, Flow } from "./flow.js";
import { holding } from "./kept-state.js";
import { evaluateKey, keyCodec, named, packKey } from "./keys.js";

export function produceDistinct(
  flow: Flow,
  plan: Physical<"HashDistinct">,
  { consume, prepare, isFull }: Consumer,
): void {
  const { compiler, state } = flow;
  const columns = plan.keys.map(({ column }) => column);
  const seen = state.constant("seenRows", ts`${runtime.createKeyedTable}(${columns.length})`);
  const codecs = columns.map(({ type }) => keyCodec(type, state));
  flow.keep(plan, holding("distinct rows", columns), withCodecs(ts`${runtime.keptKeys}(${seen})`, codecs));

  flow.produce(plan.input, {
    isFull,
    consume(scope) {
      const key = evaluateKey(compiler, scope, named(plan.keys));
      columns.forEach((column, i) => bindValue(compiler, column, scope, key[i]!));
      for (const slot of compiler.carriedWith(plan.keys)) slot.give(scope, slot.take(scope));
      packKey(scope, seen, key);
      scope.add(ifThen(ts`${runtime.findKey}(${seen}) >= 0`, scope.skip));
      prepare?.(scope);
      packKey(scope, seen, key);
      const entry = scope.constant("entry", ts`${runtime.addKey}(${seen})`, { canFail: true });
      scope.add(undoCall(flow.effectsAt(plan), runtime.removeEntry, seen, entry));
      consume(scope);
    },
  });
}
