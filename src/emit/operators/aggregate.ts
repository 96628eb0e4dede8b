import { join, member, objectLiteral, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, ALWAYS, NEVER, type Test } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, hold, orNull, settle, type Value } from "../../code/value.js";
import { definitionOf } from "../../functions/catalog.js";
import type { Accumulator, State } from "../../functions/definition.js";
import { identityCode } from "../../functions/ordering.js";
import type { AggregateCall, PlanOf } from "../../ir/plan.js";
import { nullable } from "../../ir/types.js";
import { bindValue, type ExpressionCompiler } from "../expression/compiler.js";
import type { Consumer, Flow } from "./flow.js";
import { indexEntry, spanNumber } from "./group-index.js";
import { createLayout, replay, storeColumn, type RecordLayout } from "./stored-rows.js";

type Aggregate = PlanOf<"aggregate">;

interface Running {
  readonly call: AggregateCall;
  readonly accumulator: Accumulator;
  readonly initial: readonly (readonly [field: string, value: Fragment])[];
  /** For DISTINCT: the field with the values seen so far. */
  readonly seen: string | undefined;
  stateIn(group: Fragment): State;
}

function keyValues({ compiler }: Flow, scope: Scope, { keys }: Aggregate): Value[] {
  return keys.map(({ column, expression }) =>
    settle(scope, compiler.value(scope, expression, column.name), column.name),
  );
}

/** Grouping without aggregates passes each new row on at once, so it works on endless input. */
export function produceDistinct(flow: Flow, plan: Aggregate, { consume, prepare, isFull }: Consumer): void {
  flow.produce(plan.input, {
    isFull,
    consume(scope) {
      const values = keyValues(flow, scope, plan);
      plan.keys.forEach(({ column }, i) => bindValue(flow.compiler, column, scope, values[i]!));
      const { map, key } = indexEntry(scope, "seenRows", values, ts`true`);
      scope.add(ts`if (${map}.has(${key})) ${scope.skip}`);
      prepare?.(scope);
      scope.add(ts`${map}.set(${key}, true);`);
      consume(scope);
    },
  });
}

export function produceGroups(flow: Flow, plan: Aggregate, consumer: Consumer): void {
  const { compiler, state } = flow;
  const layout = createLayout();
  const keys = plan.keys.map(({ column }) => storeColumn(layout, column));
  const running = plan.calls.map((call) => startAggregate(flow, layout, call));
  const initial = running.flatMap((each) => each.initial);
  // Without keys there is one group, even for no rows.
  const groups = state.constant("groups", keys.length > 0 ? ts`[]` : ts`[${objectLiteral(initial)}]`, {
    type: ts`${layout.type()}[]`,
  });

  flow.produce(plan.input, {
    isFull: NEVER,
    consume(scope) {
      const values = keyValues(flow, scope, plan);
      const inputs = running.map(({ call }) => aggregateInput(compiler, scope, call));
      const fresh = objectLiteral([
        ...keys.map(({ field }, i) => [field, orNull(values[i]!, scope)] as const),
        ...initial,
      ]);
      const group = findGroup(scope, groups, values, fresh);
      running.forEach((each, i) => accumulate(scope, group, each, inputs[i]!));
    },
  });

  replay(flow, groups, "group", keys, consumer, (home, group) => {
    for (const { call, accumulator, stateIn } of running) {
      const { column } = call;
      const canFail = accumulator.resultCanFail ?? false;
      const result = accumulator.result(stateIn(group));
      const read = (scope: Scope): Value =>
        heldValue(
          scope.constant(column.name, column.type.nullable ? result : ts`(${result})!`, { canFail }),
          column.type,
        );
      compiler.bind(column, { home, canFail, read });
    }
  });
}

function startAggregate({ compiler, state }: Flow, layout: RecordLayout, call: AggregateCall): Running {
  const { dialect } = compiler;
  const { column } = call;
  const context = {
    dialect,
    scope: state,
    type: column.type,
    where: compiler.where(call.span),
    argumentTypes: call.args.map((arg) => arg.type),
  };
  const accumulator = definitionOf(dialect.name, call.name, "aggregate").accumulator(context);
  const parts = Object.entries(accumulator.fields).map(([part, { type, initial }], i) => ({
    part,
    initial,
    field: layout.add(i === 0 ? column.name : `${column.name} ${part}`, type),
  }));
  const seen = call.distinct ? layout.add(`${column.name} seen`, ts`Set<unknown>`) : undefined;
  return {
    call,
    accumulator,
    initial: [
      ...parts.map(({ field, initial }) => [field, initial] as const),
      ...(seen ? [[seen, ts`new Set()`] as const] : []),
    ],
    seen,
    stateIn: (group) => Object.fromEntries(parts.map(({ part, field }) => [part, member(group, field)])),
  };
}

interface AggregateInput {
  readonly args: readonly Value[];
  /** Whether the row counts for this call. */
  readonly counts: Test;
}

/** Evaluates a call's arguments, ahead of any change to a group. Under a FILTER they are NULL where it fails. */
function aggregateInput(compiler: ExpressionCompiler, scope: Scope, call: AggregateCall): AggregateInput {
  const passes = call.filter ? compiler.test(scope, call.filter) : ALWAYS;
  const onlyCounts = call.name === "COUNT" && !call.distinct;
  const args = call.args.map((arg): Value => {
    if (passes === ALWAYS) {
      const value = compiler.value(scope, arg);
      return onlyCounts ? value : hold(scope, value);
    }
    const type = nullable(arg.type);
    const filtered = scope.variable(`${call.column.name} input`, typeSyntax(type), ts`null`);
    scope.when(passes, (body) => body.assign(filtered, orNull(compiler.value(body, arg), body)));
    return heldValue(filtered, type);
  });
  return {
    args,
    counts: passes === NEVER ? NEVER : args.length > 0 ? all(args.map((arg) => arg.present)) : passes,
  };
}

function findGroup(scope: Scope, groups: Name, keys: readonly Value[], fresh: Fragment): Name {
  if (keys.length === 0) return scope.constant("group", ts`${groups}[0]!`);
  const number = keys.length === 1 ? spanNumber(scope, keys[0]!) : undefined;
  if (number) return scope.constant("group", ts`(${groups}[${number}] ??= ${fresh})`, { canFail: true });
  const { map, key } = indexEntry(scope, "groupsByKey", keys, ts`(typeof ${groups})[number]`);
  const group = scope.variable("group", undefined, ts`${map}.get(${key})`);
  scope.add(
    ts`if (${group} === undefined) {\n${group} = ${fresh};\n${map}.set(${key}, ${group});\n${groups}.push(${group});\n}`,
  );
  return group;
}

function accumulate(
  scope: Scope,
  group: Name,
  { accumulator, seen, stateIn }: Running,
  { args, counts }: AggregateInput,
): void {
  scope.when(counts, (body) => {
    const add = accumulator.add(stateIn(group), args);
    if (!seen) return body.add(add);
    const [only] = args;
    const identity =
      args.length === 1 ? identityCode(only!.type, only!.code) : ts`identityOf([${join(args)}])`;
    body.add(ts`if (isFirstSight(${member(group, seen)}, ${identity})) {\n${add}\n}`);
  });
}
