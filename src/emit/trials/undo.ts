import { ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import type { Plan } from "../../ir/plan.js";
import type { Flow } from "../operators/flow.js";

/** Has a trial take back a change, which follows, to the state of a node that rows pass through. */
export function undoAfterTrial(flow: Flow, scope: Scope, node: Plan, undo: Fragment): void {
  const trial = flow.trialAt(node);
  if (trial) scope.add(ifThen(ts`${trial}.isOn`, ts`${trial}.undo.push(() => ${undo});`));
}
