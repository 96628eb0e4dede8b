// Grouping by one undecoded key. A row only queues its key and its arguments:
//
//   const place = enqueueKey(waiting, userStart, userEnd);
//   waitingId[place] = id;
//
// and the groups are updated in one loop, before the input that holds those keys is replaced.
import { comment, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, ALWAYS, NEVER, truthOf } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, orNull, type ByteSpan, type Value } from "../../code/value.js";
import { BOOLEAN, nullable } from "../../ir/types.js";
import { accumulate, readsArguments, type AggregateInput, type Running } from "./accumulators.js";

export interface QueuedGroups {
  readonly groups: Name;
  readonly table: Name;
  readonly key: Value & { readonly span: ByteSpan };
  readonly running: readonly Running[];
  readonly inputs: readonly AggregateInput[];
  /** A new group with this key. */
  fresh(key: Fragment): Fragment;
}

export function queueGroups(
  scope: Scope,
  { groups, table, key, running, inputs, fresh }: QueuedGroups,
): void {
  const state = scope.root;
  const { buffer } = key.span.input;
  const queue = state.constant("waiting", ts`${runtime.createKeyQueue}(${table})`);
  const place = scope.constant(
    "place",
    ts`${runtime.enqueueKey}(${queue}, ${key.span.start}, ${key.span.end})`,
    {
      canFail: true,
    },
  );

  const drain = state.child("row");
  const count = drain.constant("count", ts`${runtime.numberKeys}(${queue}, ${buffer})`);
  const at = drain.name("at");
  const write = (body: Scope): void => {
    function carry(value: Value, hint: string): Value {
      const type = nullable(value.type, scope.simplify(value.present) !== ALWAYS);
      const list = state.constant(`waiting ${hint}`, ts`[]`, { type: ts`(${typeSyntax(type)})[]` });
      scope.add(ts`${list}[${place}] = ${orNull(value, scope)};`);
      return heldValue(
        body.constant(`next ${hint}`, ts`${list}[${at}]${type.nullable ? ts` ?? null` : ts`!`}`),
        type,
      );
    }
    const text = ts`${runtime.queuedText}(${queue}, ${buffer}, ${at})${key.type.nullable ? ts`` : ts`!`}`;
    const group = body.constant("group", ts`(${groups}[${queue}.numbers[${at}]!] ??= ${fresh(text)})`, {
      canFail: true,
    });
    running.forEach((each, i) => {
      const { args, counts } = inputs[i]!;
      const { name } = each.call.column;
      const open = scope.simplify(counts);
      if (open === NEVER) return;
      const carried = readsArguments(each.call) ? args.map((arg) => carry(arg, arg.hint ?? name)) : [];
      const counted =
        carried.length > 0 && !each.keepsNulls
          ? all(carried.map((arg) => arg.present))
          : open === ALWAYS
            ? open
            : truthOf(carry({ type: BOOLEAN, present: ALWAYS, code: open.yes }, name).code);
      accumulate(body, group, each, { args: carried, counts: counted });
    });
  };
  drain.loop(ts`for (let ${at} = 0; ${at} < ${count}; ${at}++)`, write, "row");
  state.add(
    ts`\n${comment("Updates the groups for many rows at once, which overlaps their waits for memory.")}`,
  );
  state.add(ts`${buffer}.beforeReuse.push(() => {\n${drain}\n});`);
}
