// Takes a row back out of an aggregate. One that has no way to do so keeps its arguments, and starts again from those
// that are left.
import { join, member, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen, lines, loop } from "../../code/statement.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, kept, type Value } from "../../code/value.js";
import { invoke } from "../../functions/shorthand.js";
import { listCodec, valuesCodec } from "../../functions/snapshot-codec.js";
import type { AggregateCall } from "../../ir/plan.js";
import type { SqlType } from "../../ir/types.js";
import {
  accumulate,
  argumentTypes,
  identityOfArguments,
  startAggregate,
  type AggregateInput,
  type Running,
} from "../groups/accumulators.js";
import { startCall } from "../groups/distinct-calls.js";
import type { Flow } from "../operators/flow.js";
import { keyCodec, keyValueCodec, packKey } from "../state/keys.js";
import type { RecordLayout } from "../state/stored-rows.js";

export interface Retractable {
  readonly running: Running;
  add(scope: Scope, group: Fragment, input: AggregateInput): void;
  retract(scope: Scope, group: Fragment, input: AggregateInput): void;
  /** The statement that frees what a group that goes has outside of its record. */
  readonly free?: ((group: Fragment) => Fragment) | undefined;
}

export function tupleType(types: readonly SqlType[]): Fragment {
  return ts`[${join(types.map((type) => typeSyntax(type)))}]`;
}

export function tupleValues(tuple: Fragment, types: readonly SqlType[]): Value[] {
  return types.map((type, i) => heldValue(ts`${tuple}[${i}]`, type));
}

/** For rows that are never taken back. */
export function startGrowing(flow: Flow, layout: RecordLayout, call: AggregateCall): Retractable {
  const { running, seen } = startCall(flow, layout, call, ts`<number>`);
  if (!seen)
    return { running, add: (scope, group, input) => accumulate(scope, group, running, input), retract() {} };

  const groups = flow.state.constant(`${call.column.name} groups`, ts`${runtime.seenGroups}(${seen})`);
  const codec = invoke(runtime.seenValuesCodec, groups, keyValueCodec(flow.state, call.args));
  const field = layout.add(`${call.column.name} seen`, runtime.SeenValues, codec);
  return {
    running: {
      ...running,
      call,
      initial: [...running.initial, [field, ts`${runtime.startSeen}(${groups})`]],
    },
    add: (scope, group, { args, counts }) =>
      scope.when(counts, (body) => {
        const values = member(group, field);
        packKey(body, seen, args, ts`${values}.group`);
        const isNew = ts`${runtime.isNewlySeen}(${seen}, ${values}, ${runtime.addKey}(${seen}))`;
        body.add(ifThen(isNew, running.accumulator.add(running.stateIn(group), args)));
      }),
    retract() {},
    free: (group) => ts`${runtime.freeSeen}(${groups}, ${member(group, field)});`,
  };
}

/** Declares the function that frees what some calls have for a group, if they have anything. */
export function declareFree(
  { state }: Flow,
  type: Fragment,
  calls: readonly Pick<Retractable, "free">[],
): Name | undefined {
  const group = state.name("gone");
  const statements = calls.flatMap(({ free }) => free?.(group) ?? []);
  return statements.length > 0
    ? state.function("freeGroup", [[group, type]], (body) => body.add(lines(statements)))
    : undefined;
}

export function startRetractable(flow: Flow, layout: RecordLayout, call: AggregateCall): Retractable {
  const plain = startAggregate(flow, layout, { ...call, distinct: false });
  const { accumulator, stateIn } = plain;
  const { retract, dependsOn } = accumulator;
  if (retract && !call.distinct) {
    return {
      running: plain,
      add: (scope, group, input) => accumulate(scope, group, plain, input),
      retract: (scope, group, { args, counts }) =>
        scope.when(counts, (body) => body.add(retract(stateIn(group), args))),
    };
  }

  const types = argumentTypes({ ...plain, call });
  const isCounted = call.distinct || accumulator.ignoresRepeats === true;
  const codec = valuesCodec(flow.state, types);
  const ofKey = types.length === 1 ? keyCodec(types[0]!, flow.state) : undefined;
  const counter = isCounted
    ? flow.state.constant(
        `${call.column.name} counts`,
        ts`${runtime.createInputCounts}<${tupleType(types)}>()`,
      )
    : undefined;
  const field = layout.add(
    `${call.column.name} inputs`,
    counter ? ts`${runtime.CountedInputs}<${tupleType(types)}>` : ts`${tupleType(types)}[]`,
    counter ? invoke(runtime.countedInputsCodec, counter, codec, codec && ofKey) : listCodec(codec),
  );

  function startAgain(scope: Scope, group: Fragment): Fragment {
    const [left, inputs] = [scope.name("remaining"), member(group, field)];
    const header = counter
      ? ts`for (let ${left} = ${inputs}.first; ${left}; ${left} = ${left}.later)`
      : ts`for (const ${left} of ${inputs})`;
    const resets = plain.initial.map(([each, initial]) => ts`${member(group, each)} = ${initial};`);
    return lines([
      ...resets,
      loop(header, accumulator.add(stateIn(group), tupleValues(counter ? ts`${left}.args` : left, types))),
    ]);
  }

  return {
    running: {
      ...plain,
      call,
      initial: [...plain.initial, [field, counter ? ts`${runtime.startCounting}(${counter})` : ts`[]`]],
    },
    add: (scope, group, { args, counts }) =>
      scope.when(counts, (body) => {
        const [inputs, add] = [member(group, field), accumulator.add(stateIn(group), args)];
        const tuple = ts`[${join(args.map((arg) => kept(arg, body)))}]`;
        body.add(
          counter
            ? ifThen(
                ts`${runtime.countIn}(${counter}, ${inputs}, ${identityOfArguments(body, args)}, ${tuple})`,
                add,
              )
            : lines([ts`${inputs}.push(${tuple});`, add]),
        );
      }),
    retract: (scope, group, { args, counts }) =>
      scope.when(counts, (body) => {
        const inputs = member(group, field);
        const isGone = counter
          ? ts`${runtime.countOut}(${counter}, ${inputs}, ${identityOfArguments(body, args)})`
          : ts`${runtime.removeFirst}(${inputs}, [${join(args)}])`;
        const matters = dependsOn ? ts`${isGone} && ${dependsOn(stateIn(group), args)}` : isGone;
        body.add(ifThen(ts`${matters}`, retract?.(stateIn(group), args) ?? startAgain(body, group)));
      }),
    free: counter && ((group) => ts`${runtime.freeCounted}(${counter}, ${member(group, field)});`),
  };
}
