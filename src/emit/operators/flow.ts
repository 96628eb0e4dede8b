import type { Fragment, Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import type { Test } from "../../code/test.js";
import type { Plan, PlanOf } from "../../ir/plan.js";
import type { PhysicalPlan } from "../../lower/physical-plan.js";
import type { ExpressionCompiler } from "../expression/compiler.js";
import type { Timekeeper } from "../streams/timekeeper.js";

/** What happens to a row next. */
export interface Consumer {
  /** Writes the code for one row. It is called once. */
  consume(scope: Scope): void;
  /** Evaluates whatever in `consume` can fail, so that a producer can do that before it changes its state. */
  readonly prepare?: ((scope: Scope) => void) | undefined;
  /** Holds once a LIMIT further on wants no more rows. */
  readonly isFull: Test;
}

/** Writes the loop that gives the rows which an operator has kept. */
export type Replay = (finish: Scope, consumer: Consumer) => void;

/** The function being written: operators keep their state at its top, and give their last rows in `finish`. */
export interface Flow {
  readonly plan: PhysicalPlan;
  readonly compiler: ExpressionCompiler;
  readonly state: Scope;
  readonly finish: Scope;
  readonly time: Timekeeper;
  readonly writesBytes: boolean;
  /** Writes the loop that gives the rows of `plan` to `consumer`. */
  produce(plan: PhysicalPlan, consumer: Consumer): void;
  /** The `RowEffects`, if a row that passes through the node may have to wait with its effects. */
  effectsAt(node: Plan): Name | undefined;
  /** Whether the rows of a node may wait until their push ends. */
  mayWait(node: Plan): boolean;
  /** The flow of the pass before this one, in which a join stores a side. */
  earlier(): Flow;
  /** The flow for the inputs that are never run. */
  omitted(): Flow;
  /** Offers a node's state to other processors. `partial` gives its `PartialState`. */
  share(node: Plan, partial: () => Fragment): void;
  /** Puts a part of a node's state in snapshots. `code` gives a `KeptState`: see kept-state.ts. */
  keep(node: Plan, what: string, code: Fragment): void;
  /** Like `produce` for a table, which the row path and the byte path read differently. */
  readTable(scan: PlanOf<"table-scan">, consumer: Consumer): void;
}
