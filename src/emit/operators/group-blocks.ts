// Threads exchange the state of a grouping as blocks, in which each field is a list by entry.
import { join, objectLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { closure, RETURN, returning } from "../../code/statement.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue } from "../../code/value.js";
import { isFloating, nullable } from "../../ir/types.js";
import { fieldIn, mergeState, readsArguments } from "./accumulators.js";
import type { GroupCall, Groups } from "./groups.js";

/** The `StateBlocks` of a grouping. */
export function groupBlocksOf(state: Scope, groups: Groups): Fragment {
  const { calls, table, keyFields } = groups;
  const initial = calls.flatMap(({ running }) => running.initial);
  const fields = [...keyFields, ...initial.map(([field]) => field)];
  const [flush, take, merge] = [
    state.child("row", RETURN),
    state.child("row", RETURN),
    state.child("row", RETURN),
  ];
  groups.flush(flush);

  const lists = take.constant("fields", ts`[${join(fields.map(groups.listOf))}]`, { canFail: true });
  // Other groups go when their table is cleared.
  if (!table)
    for (const [field, value] of initial)
      take.add(ts`${fieldIn(groups.groupAt(take, ts`0`), field)} = ${value};`);
  take.add(returning(lists));

  const [entry, block, from] = [state.name("entry"), state.name("block"), state.name("from")];
  const other = (field: string): Fragment =>
    ts`(${block}[${fields.indexOf(field)}]![${from}] as ${groups.layout.typeOf(field)})`;
  const group = groups.groupOf(merge, entry, keyFields.map(other));
  for (const { running, seen } of calls) if (!seen) mergeState(merge, group, other, running);

  const isRounded = calls.some(
    ({ running: { call, accumulator } }) => isFloating(call.column.type) && !accumulator.ignoresRepeats,
  );
  const grouping = objectLiteral([
    ["isRounded", ts`${isRounded}`],
    ["flush", closure([], flush)],
    ["fields", closure([], take)],
    ["merge", closure([entry, block, from], merge)],
    [
      "seen",
      ts`[${join(calls.flatMap((call) => (call.seen ? addingSeen(state, groups, call, call.seen) : [])))}]`,
    ],
  ]);
  return ts`${runtime.groupBlocks}(${table ?? ts`${runtime.createKeyedTable}(0)`}, ${grouping})`;
}

function addingSeen(state: Scope, groups: Groups, { running }: GroupCall, seen: Name): Fragment {
  const [entry, place, body] = [state.name("entry"), state.name("place"), state.child("row", RETURN)];
  const args = (readsArguments(running.call) ? running.call.args : []).map((arg) => {
    const type = nullable(arg.type, running.keepsNulls && arg.type.nullable);
    return heldValue(
      body.constant("value", ts`${runtime.unpackValue}(${seen}, ${place}) as ${typeSyntax(type)}`),
      type,
    );
  });
  body.add(running.accumulator.add(running.stateIn(groups.groupAt(body, entry)), args));
  return ts`[${seen}, ${closure([entry, place], body)}]`;
}
