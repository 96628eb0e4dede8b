import { join, NOTHING, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { BREAK, ifThen, jump, lines, tryCatch } from "../../code/statement.js";
import { equal, NEVER, type Test } from "../../code/test.js";
import { heldValue, orNull } from "../../code/value.js";
import { withCodecs } from "../../functions/snapshot-codec.js";
import { pipelinesOf } from "../../ir/pipelines.js";
import { isBlocking, type Plan } from "../../ir/plan.js";
import type { Physical } from "../../lower/physical-plan.js";
import { OUTPUT } from "../bytes/write-record.js";
import { undoCall } from "../effects/statements.js";
import { bindValue } from "../expression/compiler.js";
import type { Consumer, Flow } from "../operators/flow.js";
import { submitKey } from "../state/batches.js";
import { holding } from "../state/kept-state.js";
import { entryOfKey, evaluateKey, keyCodec, named, packKey, packsWhole } from "../state/keys.js";
import { unpackKey } from "../state/packed-rows.js";
import { orSpilled, spilledState, type Spilled } from "../state/spilling.js";

export function produceDistinct(flow: Flow, plan: Physical<"HashDistinct">, consumer: Consumer): void {
  const { compiler, state } = flow;
  const { consume, prepare, isFull } = consumer;
  const columns = plan.keys.map(({ column }) => column);
  const seen = state.constant("seenRows", ts`${runtime.createKeyedTable}(${columns.length})`);
  const codecs = columns.map(({ type }) => keyCodec(type, state));
  flow.keep(plan, holding("distinct rows", columns), withCodecs(ts`${runtime.keptKeys}(${seen})`, codecs));

  const isKeyWhole =
    columns.every(({ type }) => packsWhole(type)) && compiler.carriedWith(plan.keys).length === 0;
  const spilled = mayComeLast(flow, plan) ? spilledState(flow) : undefined;
  if (isKeyWhole && flow.mayWait(plan)) return produceInBatches(flow, plan, seen, spilled, consumer);
  if (spilled) return produceOrDefer(flow, plan, seen, spilled, consumer);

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
      const entry = entryOfKey(scope, seen);
      scope.add(undoCall(flow.effectsAt(plan), runtime.removeEntry, seen, entry));
      consume(scope);
    },
  });
}

/** Whether rows that come only after the input has ended are still in their place, and on time. */
function mayComeLast({ plan }: Flow, node: Plan): boolean {
  const { steps, breaker } =
    pipelinesOf(plan).find(({ steps }) => steps.some((step) => step.node === node)) ?? {};
  const later = steps?.slice(steps.findIndex((step) => step.node === node));
  return (
    later !== undefined &&
    !later.some((step) => step.node.kind === "union" || step.node.kind === "watermark") &&
    (!breaker || isBlocking(breaker) || (breaker.kind === "join" && !breaker.stream))
  );
}

/** The consumer is a function of an entry and of what its key lacks, which the rows from disk call too. */
function produceOrDefer(
  flow: Flow,
  plan: Physical<"HashDistinct">,
  seen: Name,
  spilled: Spilled,
  { consume, isFull }: Consumer,
): void {
  const { compiler, state, finish } = flow;
  const columns = plan.keys.map(({ column }) => column);
  const wholes = columns.map(({ name, type }) => (packsWhole(type) ? undefined : state.name(name)));
  const slots = compiler.carriedWith(plan.keys);
  const results = slots.map(({ hint }) => state.name(hint));
  const own = state.name("entry");
  const parameters = [own, ...wholes.filter((name) => name !== undefined), ...results];
  const takeRow = state.function(
    "takeNewRow",
    parameters.map((name) => [name, ts`unknown`]),
    (body) => {
      unpackKey(body, seen, own, columns).forEach((value, i) =>
        bindValue(compiler, columns[i]!, body, wholes[i] ? heldValue(wholes[i], value.type) : value),
      );
      slots.forEach((slot, i) => slot.give(body, results[i]!));
      consume(body);
    },
  );
  spilled.open("distinct", seen);

  const effects = flow.effectsAt(plan);
  flow.produce(plan.input, {
    isFull,
    consume(scope) {
      spilled.watch(scope, effects && equal(ts`${effects}.undo.length`, ts`0`));
      const key = evaluateKey(compiler, scope, named(plan.keys));
      const others = [
        ...key.flatMap((value, i) => (wholes[i] ? orNull(value, scope) : [])),
        ...slots.map((slot) => slot.take(scope)),
      ];
      packKey(scope, seen, key);
      const size = scope.constant("size", ts`${seen}.size`);
      const entry = entryOfKey(scope, seen);
      scope.add(ifThen(ts`${seen}.size === ${size}`, scope.skip));
      scope.add(undoCall(effects, runtime.removeEntry, seen, entry));
      const keep = ts`${seen}.states[${entry}] = ${runtime.detachedWithin}([${join(others)}]);`;
      scope.add(
        ifThen(ts`${spilled.name}?.isDeferring`, lines([others.length > 0 ? keep : NOTHING, scope.skip])),
      );
      const [call, error] = [ts`${takeRow}(${join([entry, ...others])});`, scope.name("error")];
      const undo = lines([ts`${runtime.removeEntry}(${seen}, ${entry});`, jump(ts`throw ${error};`)]);
      scope.add(effects ? call : tryCatch(call, error, undo));
    },
  });
  eachDeferred(
    finish,
    spilled,
    isFull,
    (entry) => ts`${takeRow}(${entry}, ...(${seen}.states[${entry}] ?? []));`,
  );
}

function eachDeferred(finish: Scope, spilled: Spilled, isFull: Test, take: (entry: Name) => Fragment): void {
  const entry = finish.name("entry");
  finish.loop(ts`for (const ${entry} of ${orSpilled(spilled, ts`[]`)})`, (body) => {
    body.add(ifThen(isFull, BREAK));
    body.add(take(entry));
  });
}

/** Rows wait in a `KeyBatch`, and a new one is read back from its key. */
function produceInBatches(
  flow: Flow,
  plan: Physical<"HashDistinct">,
  seen: Name,
  spilled: Spilled | undefined,
  { consume }: Consumer,
): void {
  const { compiler, state, finish } = flow;
  let batch: Name | undefined;
  flow.produce(plan.input, {
    isFull: NEVER,
    consume(scope) {
      spilled?.watch(scope);
      packKey(scope, seen, evaluateKey(compiler, scope, named(plan.keys)));
      batch = submitKey(
        scope,
        { hint: "newRows", table: seen, takesOnlyNewKeys: true },
        [],
        (body, entry) => {
          if (spilled) body.add(ifThen(ts`${spilled.name}?.isDeferring`, body.skip));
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
    },
  });
  if (!batch) return;
  const flush = ts`${runtime.flushKeys}(${batch})`;
  state.add(ts`${OUTPUT}.afterPush.push(() => ${flush});`);
  finish.add(ts`${flush};`);
  if (!spilled) return;
  spilled.open("distinct", seen, batch);
  eachDeferred(finish, spilled, NEVER, (entry) => ts`${batch!}.take(${entry});`);
}
