// An aggregate with DISTINCT looks its arguments up in one table for all groups, and takes only the new ones:
//
//   packNumber(citiesSeen, entry);
//   packSpan(citiesSeen, view, cityStart, cityEnd);
import { NOTHING, runtime, ts, type Name } from "../../code/fragment.js";
import type { AggregateCall } from "../../ir/plan.js";
import type { Flow } from "../operators/flow.js";
import type { RecordLayout } from "../state/stored-rows.js";
import { remembersArguments, startAggregate, type Running } from "./accumulators.js";

/** An aggregate call of a grouping. */
export interface GroupCall {
  readonly running: Running;
  /** The table of a DISTINCT call. `running` is then the same call without DISTINCT. */
  readonly seen: Name | undefined;
}

/** `stateType` is the table's type argument, with its brackets. */
export function startCall(
  flow: Flow,
  layout: RecordLayout,
  call: AggregateCall,
  stateType = NOTHING,
): GroupCall {
  const hasTable = call.distinct && !remembersArguments(call);
  const running = startAggregate(flow, layout, hasTable ? { ...call, distinct: false } : call);
  if (!hasTable || running.accumulator.ignoresRepeats) return { running, seen: undefined };
  const table = ts`${runtime.createKeyedTable}${stateType}(${1 + call.args.length})`;
  return { running, seen: flow.state.constant(`${call.column.name} seen`, table) };
}
