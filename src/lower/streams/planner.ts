import type { Semantics } from "../../dialects/session.js";
import { reject } from "../../ir/diagnostic.js";
import { reference, type Column, type Expression } from "../../ir/expression.js";
import type { Plan, Query } from "../../ir/plan.js";
import type { Span } from "../../ir/source.js";
import { watermarksOf } from "../../ir/watermarks.js";
import { clockOf, type Attributes } from "./attributes.js";

/** A part of a plan, in the form in which it will run. */
export interface Planned {
  readonly plan: Plan;
  /** The column with each row's kind of change. Undefined where rows are only inserted. */
  readonly op: Column | undefined;
  readonly attributes: Attributes;
}

export interface Planner extends Semantics {
  /** With `isLive` the node answers as rows come, although they have an end. */
  plan(node: Plan, isLive: boolean): Planned;
  /** Whether a node's rows come to an end. */
  ends(node: Plan): boolean;
  /** Whether some of a node's rows come at a set rate, so that waiting for their end would keep the user waiting. */
  isPaced(node: Plan): boolean;
  readonly query: Query;
  newOp(): Column;
  newRank(): Column;
}

export function opOf({ op }: Planned, span: Span): Expression | undefined {
  return op && reference(op, span);
}

/** Plans the input of a node that has no form for streams, and so waits for its end. */
export function planWhole(planner: Planner, input: Plan, what: string, span: Span, hint: string): Planned {
  if (!planner.ends(input))
    reject("unbounded", `${what} waits for the end of an input that has none`, span, hint);
  return planner.plan(input, false);
}

/** Processing time gets its watermark where it is first needed. */
export function withClock({ plan, attributes }: Planned, time: Expression): Plan {
  const hasClock = watermarksOf(plan).some(({ node }) => node.clock === "processing");
  if (hasClock || clockOf(time, attributes) !== "processing") return plan;
  // More rows may come in the current millisecond.
  return {
    kind: "watermark",
    input: plan,
    clock: "processing",
    time,
    bound: time,
    delay: 1,
    current: undefined,
    span: time.span,
  };
}
