import { ts } from "../../code/fragment.js";
import { createNamer } from "../../code/names.js";
import { Scope } from "../../code/scope.js";
import { ALWAYS } from "../../code/test.js";
import type { PhysicalPlan } from "../../lower/physical-plan.js";
import type { Consumer, Flow } from "./flow.js";

/** Wants no row. */
export const NO_CONSUMER: Consumer = { isFull: ALWAYS, consume() {} };

/**
 * A flow for operators that are never run. Their code is thrown away, but the processor still takes their tables, and
 * knows the names of their parts in a snapshot.
 */
export function omitting(
  flow: Flow,
  produce: (flow: Flow, plan: PhysicalPlan, consumer: Consumer) => void,
): Flow {
  const state = new Scope(createNamer([]));
  const omitted: Flow = {
    ...flow,
    state,
    finish: state.child("row"),
    earlier: () => omitted,
    produce: (plan, consumer) => produce(omitted, plan, consumer),
    keep: (node, what) => flow.keep(node, what, ts`null`),
    readTable: (scan) => flow.readTable(scan, NO_CONSUMER),
  };
  return omitted;
}
