// The code through which threads, shuffles and spilling take a grouping's state and put it back. Each field of the state
// is a list by entry.
import { join, objectLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { closure, ifThen, RETURN, returning } from "../../code/statement.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue } from "../../code/value.js";
import { isFloating } from "../../ir/types.js";
import {
  argumentTypes,
  fieldIn,
  mergeState,
  readsArguments,
  type GroupState,
  type Running,
} from "./accumulators.js";
import type { GroupCall } from "./distinct-calls.js";
import type { Groups } from "./groups.js";

/** Whether the last digits of a result depend on the order in which partial states are merged. */
export function isRounded({ calls }: Groups): boolean {
  return calls.some(
    ({ running: { call, accumulator } }) => isFloating(call.column.type) && !accumulator.ignoresRepeats,
  );
}

function functionOf(state: Scope, parameters: readonly Name[], write: (body: Scope) => void): Fragment {
  const body = state.child("row", RETURN);
  write(body);
  return closure(parameters, body);
}

function reset(scope: Scope, group: GroupState, initial: Running["initial"]): void {
  for (const [field, value] of initial) scope.add(ts`${fieldIn(group, field)} = ${value};`);
}

/** Declares the `Grouping`. */
export function declareGrouping(state: Scope, groups: Groups): Name {
  const { calls, table, keyFields } = groups;
  const initial = calls.flatMap(({ running }) => running.initial);
  const fields = [...keyFields, ...initial.map(([field]) => field)];
  const [entry, block, from] = [state.name("entry"), state.name("block"), state.name("from")];
  const other = (field: string): Fragment =>
    ts`(${block}[${fields.indexOf(field)}]![${from}] as ${groups.layout.typeOf(field)})`;
  const fromBlock = (write: (body: Scope, group: GroupState) => void): Fragment =>
    functionOf(state, [entry, block, from], (body) =>
      write(body, groups.groupOf(body, entry, keyFields.map(other))),
    );
  const merge = fromBlock((body, group) => {
    for (const { running } of calls.filter(({ seen }) => !seen)) {
      const merging = body.child("branch");
      mergeState(merging, group, other, running);
      const onlyRow = running.accumulator.onlyRow?.(running.stateIn(group), running.stateIn(other));
      body.add(onlyRow ? ifThen(...onlyRow, merging) : merging.code);
    }
  });
  const load = fromBlock((body, group) =>
    reset(
      body,
      group,
      initial.map(([field]) => [field, other(field)]),
    ),
  );
  const resetOnlyGroup = functionOf(
    state,
    [],
    (body) => table ?? reset(body, groups.groupAt(body, ts`0`), initial),
  );
  const distinctCalls = calls.flatMap((call) =>
    call.seen ? distinctCall(state, groups, call, call.seen) : [],
  );

  return state.constant(
    "grouping",
    objectLiteral([
      ["table", table ?? ts`${runtime.createKeyedTable}(0)`],
      ["isRounded", ts`${isRounded(groups)}`],
      ["flush", functionOf(state, [], groups.flush)],
      [
        "fields",
        functionOf(state, [], (body) => body.add(returning(ts`[${join(fields.map(groups.listOf))}]`))),
      ],
      ["merge", merge],
      ["load", load],
      ...(table ? [] : [["reset", resetOnlyGroup] as const]),
      ["distinctCalls", ts`[${join(distinctCalls)}]`],
    ]),
  );
}

function distinctCall(state: Scope, groups: Groups, { running }: GroupCall, seen: Name): Fragment {
  const [entry, packed, place] = [state.name("entry"), state.name("packed"), state.name("place")];

  const add = functionOf(state, [entry, packed, place], (body) => {
    const value = ts`${runtime.unpackValue}(${packed}, ${place})`;
    const args = argumentTypes(running).map((type) =>
      heldValue(body.constant("value", ts`${value} as ${typeSyntax(type)}`), type),
    );
    body.add(running.accumulator.add(running.stateIn(groups.groupAt(body, entry)), args));
  });
  return objectLiteral([
    ["seen", seen],
    ["add", add],
    [
      "reset",
      functionOf(state, [entry], (body) => reset(body, groups.groupAt(body, entry), running.initial)),
    ],
    ["readsValues", ts`${readsArguments(running.call)}`],
  ]);
}
