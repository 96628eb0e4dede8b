import { join, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import { ifThen, lines } from "../../code/statement.js";
import { NEVER, truthOf, type Test } from "../../code/test.js";

export function isQueueing(effects: Name | undefined): Test {
  return effects ? truthOf(ts`${effects}.isQueueing`) : NEVER;
}

/** A call that waits for the end of the row, if its effects are being queued. Then `saving` comes first. */
export function effectCall(
  effects: Name | undefined,
  action: Fragment,
  args: readonly Fragment[],
  saving: readonly Fragment[] = [],
): Fragment {
  const queue = ts`${runtime.queueEffect}(${join([effects ?? null, action, ...args])});`;
  return ifThen(isQueueing(effects), lines([...saving, queue]), ts`${action}(${join(args)});`);
}

/** A call that is made if the row fails, to take back a change to the state of a node that rows pass through. */
export function undoCall(effects: Name | undefined, action: Fragment, ...args: Fragment[]): Fragment {
  return ifThen(isQueueing(effects), ts`${runtime.onRollBack}(${join([effects ?? null, action, ...args])});`);
}
