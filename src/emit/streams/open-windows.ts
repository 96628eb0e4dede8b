import { runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import type { Scope } from "../../code/scope.js";
import { ALWAYS, equal, not } from "../../code/test.js";
import type { Value } from "../../code/value.js";
import { invoke } from "../../functions/shorthand.js";
import type { Definition, Plan } from "../../ir/plan.js";
import type { StreamFormOf } from "../../ir/stream-plan.js";
import type { Flow } from "../operators/flow.js";
import { packKey } from "../state/keys.js";
import { declareKeyedState, keptKeyed, type Fields, type KeyedState } from "./keyed-state.js";
import { dropIfLate } from "./parts.js";

/** A state for each key in each window that the watermark has not passed. */
interface OpenWindows extends KeyedState {
  /** The entry of a key in the row's window. The row is dropped if that has closed. */
  entry(scope: Scope, key: readonly Value[]): Name;
  /** `kept` is the helper that saves the table of one window. */
  keep(what: string, record: Fields, kept: Fragment): void;
  /** `emit` gets each state when its window closes, and so does `free`. */
  onClose(emit: Fragment, free?: Fragment): void;
}

export function declareOpenWindows(
  flow: Flow,
  node: Plan,
  hint: string,
  keys: readonly Definition[],
  { end, zone, bounds, isPerSession }: StreamFormOf<"window">,
  type: Fragment,
): OpenWindows {
  const { state, time } = flow;
  const own = keys.flatMap(({ expression }, i) => (bounds.includes(i) ? [] : expression));
  const windows = state.constant("windows", ts`${runtime.createTimeline}<number>()`);
  const keyed = declareKeyedState(flow, hint, own, type, 1);
  const { table } = keyed;
  return {
    ...keyed,
    entry(scope, key) {
      const { code, isLast, session } = time.millisOf(scope, keys[end]!.expression, zone);
      const due = scope.constant("due", ts`${code} - 1`);
      dropIfLate(flow, scope, windows, due, isLast === ALWAYS ? undefined : isLast.yes);
      const add = ts`${runtime.addWindowKey}(${table}, ${windows}, ${due})`;
      if (!isPerSession || !session) {
        packKey(scope, table, key, due);
        return scope.constant("entry", add);
      }
      const last = state.variable("lastSession", undefined, ts`-1`);
      const entry = state.variable("sessionEntry", undefined, ts`-1`);
      scope.when(not(equal(session, last)), (body) => {
        packKey(body, table, key, due);
        body.assign(entry, add);
        body.assign(last, session);
      });
      return entry;
    },
    keep(what, record, kept) {
      const one = arrow(state.name, "inWindow", (window) => keptKeyed(keyed, record, kept, window));
      flow.keep(node, what, ts`${runtime.keptWindows}(${table}, ${windows}, ${one})`);
    },
    onClose: (emit, free) =>
      time.onTime(
        node,
        (watermark) => ts`${invoke(runtime.closeWindows, table, windows, watermark, emit, free)};`,
      ),
  };
}
