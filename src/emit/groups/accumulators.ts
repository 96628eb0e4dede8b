import { join, member, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import { all, ALWAYS, NEVER, type Test } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, hold, orNull, settle, type Value } from "../../code/value.js";
import { definitionOf } from "../../functions/catalog.js";
import type { Accumulator, State } from "../../functions/definition.js";
import { identityCode, isCompared } from "../../functions/ordering.js";
import { snapshotCodec } from "../../functions/snapshot-codec.js";
import type { AggregateCall } from "../../ir/plan.js";
import { nullable, type SqlType } from "../../ir/types.js";
import type { ExpressionCompiler } from "../expression/compiler.js";
import type { Flow } from "../operators/flow.js";
import type { RecordLayout } from "../state/stored-rows.js";

/** A group's state: a record, or what gives the place of each field. */
export type GroupState = Fragment | ((field: string) => Fragment);

export function fieldIn(group: GroupState, field: string): Fragment {
  return typeof group === "function" ? group(field) : member(group, field);
}

/** An aggregate call, with its place in a group. */
export interface Running {
  readonly call: AggregateCall;
  readonly accumulator: Accumulator;
  readonly initial: readonly (readonly [field: string, value: Fragment])[];
  /** Those of the fields that can be columns. */
  readonly numeric: readonly string[];
  /** For DISTINCT: the field with the values seen so far. */
  readonly seen: string | undefined;
  readonly keepsNulls: boolean;
  stateIn(group: GroupState): State;
}

function keepsNulls({ dialect }: ExpressionCompiler, { name }: AggregateCall): boolean {
  return definitionOf(dialect.name, name, "aggregate").keepsNulls ?? false;
}

/** Whether DISTINCT must keep the arguments beside their identity, for a merge to add them. */
export function remembersArguments({ name, args }: AggregateCall): boolean {
  return name !== "COUNT" && (args.length > 1 || args.some(({ type }) => !isCompared(type)));
}

/** One value that a Set compares as a call's arguments would be compared. Snapshots store it. */
export function identityOfArguments(scope: Scope, args: readonly Value[]): Fragment {
  if (args.length === 1) return identityCode(args[0]!.type, args[0]!.code);
  const saved = args.map(({ type, code }) => {
    const codec = snapshotCodec(type, scope);
    return codec ? ts`${runtime.throughCodec}(${codec}, "save", ${code})` : code;
  });
  return ts`${runtime.identityOf}([${join(saved)}])`;
}

/** The types of a call's arguments in a row that counts. */
export function argumentTypes({ call, keepsNulls }: Pick<Running, "call" | "keepsNulls">): SqlType[] {
  return readsArguments(call) ? call.args.map(({ type }) => nullable(type, keepsNulls && type.nullable)) : [];
}

function seenCodec(scope: Scope, call: AggregateCall): Fragment | undefined {
  const codecs = call.args.map(({ type }) => snapshotCodec(type, scope) ?? null);
  if (codecs.every((codec) => codec === null)) return undefined;
  if (remembersArguments(call)) return ts`${runtime.seenArgumentsCodec}([${join(codecs)}])`;
  return call.args.length === 1 && isCompared(call.args[0]!.type)
    ? ts`${runtime.codecOfSet}(${codecs[0]!})`
    : undefined;
}

export function startAggregate(
  { compiler, state }: Flow,
  layout: RecordLayout,
  call: AggregateCall,
): Running {
  const { dialect, session } = compiler;
  const { column } = call;
  const context = {
    dialect,
    session,
    scope: state,
    type: column.type,
    where: compiler.where(call.span),
    constants: call.constants ?? [],
    argumentTypes: call.args.map((arg) => arg.type),
  };
  const accumulator = definitionOf(dialect.name, call.name, "aggregate").accumulator(context);
  const parts = Object.entries(accumulator.fields).map(([part, { type, initial, codec, isNumeric }], i) => ({
    part,
    initial,
    isNumeric,
    field: layout.add(i === 0 ? column.name : `${column.name} ${part}`, type, codec),
  }));
  const seenType = remembersArguments(call)
    ? ts`Map<string, [${join(argumentTypes({ call, keepsNulls: keepsNulls(compiler, call) }).map((type) => typeSyntax(type)))}]>`
    : ts`Set<unknown>`;
  const seen =
    call.distinct && !accumulator.ignoresRepeats
      ? layout.add(`${column.name} seen`, seenType, seenCodec(state, call))
      : undefined;
  return {
    call,
    accumulator,
    initial: [
      ...parts.map(({ field, initial }) => [field, initial] as const),
      ...(seen ? [[seen, remembersArguments(call) ? ts`new Map()` : ts`new Set()`] as const] : []),
    ],
    numeric: parts.flatMap(({ field, isNumeric }) => (isNumeric ? field : [])),
    seen,
    keepsNulls: keepsNulls(compiler, call),
    stateIn: (group) => Object.fromEntries(parts.map(({ part, field }) => [part, fieldIn(group, field)])),
  };
}

export interface AggregateInput {
  readonly args: readonly Value[];
  /** Whether the row counts for this call. */
  readonly counts: Test;
}

/** A plain COUNT needs to know only whether its arguments are NULL. */
export function readsArguments({ name, distinct }: AggregateCall): boolean {
  return name !== "COUNT" || distinct;
}

/** Evaluates a call's arguments, ahead of any change to a group. Under a FILTER they are NULL where it fails. */
export function aggregateInput(
  compiler: ExpressionCompiler,
  scope: Scope,
  call: AggregateCall,
): AggregateInput {
  const passes = call.filter ? compiler.test(scope, call.filter) : ALWAYS;
  const args = call.args.map((arg): Value => {
    if (passes === ALWAYS) {
      const value = compiler.value(scope, arg);
      if (!readsArguments(call)) return value;
      // COUNT(DISTINCT) only packs its arguments, so text can stay bytes.
      return call.name === "COUNT" ? settle(scope, value) : hold(scope, value);
    }
    const type = nullable(arg.type);
    const filtered = scope.variable(`${call.column.name} input`, typeSyntax(type), ts`null`);
    scope.when(passes, (body) => body.assign(filtered, orNull(compiler.value(body, arg), body)));
    return heldValue(filtered, type);
  });
  return {
    args,
    counts:
      passes === NEVER
        ? NEVER
        : args.length > 0 && !keepsNulls(compiler, call)
          ? all(args.map((arg) => arg.present))
          : passes,
  };
}

export function accumulate(
  scope: Scope,
  group: GroupState,
  { call, accumulator, seen, stateIn }: Running,
  { args, counts }: AggregateInput,
): void {
  scope.when(counts, (body) => {
    const add = accumulator.add(stateIn(group), args);
    if (!seen) return body.add(add);
    const identity = identityOfArguments(scope, args);
    const isNew = remembersArguments(call)
      ? ts`${runtime.isNewEntry}(${fieldIn(group, seen)}, ${identity}, [${join(args)}])`
      : ts`${runtime.isFirstSight}(${fieldIn(group, seen)}, ${identity})`;
    body.add(ifThen(ts`${isNew}`, add));
  });
}

/** Adds the state of `other` to that of `group`. With DISTINCT, the values that only `other` has seen are added one by one. */
export function mergeState(scope: Scope, group: GroupState, other: GroupState, running: Running): void {
  const { call, accumulator, seen, stateIn } = running;
  if (!seen) return scope.add(accumulator.merge(stateIn(group), stateIn(other)));
  const [types, value] = [argumentTypes(running), scope.name("value")];
  if (remembersArguments(call)) {
    const identity = scope.name("identity");
    const add = accumulator.add(
      stateIn(group),
      types.map((each, i) => heldValue(ts`${value}[${i}]`, each)),
    );
    return scope.loop(ts`for (const [${identity}, ${value}] of ${fieldIn(other, seen)})`, (body) =>
      body.add(ifThen(ts`${runtime.isNewEntry}(${fieldIn(group, seen)}, ${identity}, ${value})`, add)),
    );
  }
  const args = types.map((type) => heldValue(ts`(${value} as ${typeSyntax(type)})`, type));
  scope.loop(ts`for (const ${value} of ${fieldIn(other, seen)})`, (body) =>
    body.add(
      ifThen(
        ts`${runtime.isFirstSight}(${fieldIn(group, seen)}, ${value})`,
        accumulator.add(stateIn(group), args),
      ),
    ),
  );
}

export function resultCode({ call, accumulator, stateIn }: Running, group: GroupState): Fragment {
  const result = accumulator.result(stateIn(group));
  return call.column.type.nullable || accumulator.isNeverNull ? result : ts`(${result})!`;
}

/** Each result is worked out where it is read. */
export function bindResults(
  compiler: ExpressionCompiler,
  home: Scope,
  group: GroupState,
  running: readonly Running[],
): void {
  for (const each of running) {
    const { column } = each.call;
    const canFail = each.accumulator.resultCanFail ?? false;
    const code = resultCode(each, group);
    compiler.bind(column, {
      home,
      canFail,
      read: (scope) => heldValue(scope.constant(column.name, code, { canFail }), column.type),
    });
  }
}
