import { NOTHING, runtime, ts, type Name } from "../../code/fragment.js";
import { ifThen } from "../../code/statement.js";
import { NEVER } from "../../code/test.js";
import { withCodecs } from "../../functions/snapshot-codec.js";
import type { Physical } from "../../lower/physical-plan.js";
import { OUTPUT } from "../bytes/write-record.js";
import { undoCall } from "../effects/statements.js";
import { bindValue } from "../expression/compiler.js";
import { submitKey } from "./batches.js";
import type { Consumer, Flow } from "./flow.js";
import { holding } from "./kept-state.js";
import { evaluateKey, keyCodec, named, packKey, packsWhole } from "./keys.js";
import { unpackKey } from "./packed-rows.js";

export function produceDistinct(flow: Flow, plan: Physical<"HashDistinct">, consumer: Consumer): void {
  const { compiler, state } = flow;
  const { consume, prepare, isFull } = consumer;
  const columns = plan.keys.map(({ column }) => column);
  const seen = state.constant("seenRows", ts`${runtime.createKeyedTable}(${columns.length})`);
  const codecs = columns.map(({ type }) => keyCodec(type, state));
  flow.keep(plan, holding("distinct rows", columns), withCodecs(ts`${runtime.keptKeys}(${seen})`, codecs));

  const isKeyWhole =
    columns.every(({ type }) => packsWhole(type)) && compiler.carriedWith(plan.keys).length === 0;
  if (isKeyWhole && flow.mayWait(plan)) return produceInBatches(flow, plan, seen, consumer);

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

/** Rows wait in a `KeyBatch`, and a new one is read back from its key. */
function produceInBatches(
  flow: Flow,
  plan: Physical<"HashDistinct">,
  seen: Name,
  { consume }: Consumer,
): void {
  const { compiler, state, finish } = flow;
  let flush = NOTHING;
  flow.produce(plan.input, {
    isFull: NEVER,
    consume(scope) {
      packKey(scope, seen, evaluateKey(compiler, scope, named(plan.keys)));
      const batch = submitKey(
        scope,
        { hint: "newRows", table: seen, takesOnlyNewKeys: true },
        [],
        (body, entry) => {
          const key = unpackKey(
            body,
            seen,
            entry,
            plan.keys.map(({ column }) => column),
          );
          plan.keys.forEach(({ column }, i) => bindValue(compiler, column, body, key[i]!));
          consume(body);
        },
      );
      flush = ts`${runtime.flushKeys}(${batch})`;
    },
  });
  if (flush === NOTHING) return;
  state.add(ts`${OUTPUT}.afterPush.push(() => ${flush});`);
  finish.add(ts`${flush};`);
}
