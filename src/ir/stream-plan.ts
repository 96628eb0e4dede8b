// The nodes of a plan that deal with time and change. Each has one input.
import type { Column, Expression } from "./expression.js";
import { mapMatchExpressions, type MatchNode } from "./match-plan.js";
import type { Span } from "./source.js";

interface Carried {
  readonly column: Column;
  readonly expression: Expression;
}

/** Windows that start every `step` milliseconds from `offset` or, for CUMULATE, end so. */
export interface WindowShape {
  readonly kind: "TUMBLE" | "HOP" | "CUMULATE";
  readonly size: number;
  readonly step: number;
  readonly offset: number;
}

/** `time` is the window's last instant. */
export type WindowBounds = Readonly<Record<"start" | "end" | "time", Column>>;

export type Clock = "event" | "processing";

interface Zoned {
  /** Set where a window's start and end are what the clocks of a time zone show, and its rows' times are instants. */
  readonly zone?: string | undefined;
}

export type StreamNode = Zoned & { readonly span: Span } & (
    | /** Passes each row on, and then moves the watermark to `bound - delay`. */ {
        readonly kind: "watermark";
        readonly clock: Clock;
        readonly time: Expression;
        readonly bound: Expression;
        readonly delay: number;
        /** What CURRENT_WATERMARK reads. */
        readonly current: Column | undefined;
      }
      /** Passes each row on once for each window that holds its time. */
    | {
        readonly kind: "window";
        readonly time: Expression;
        readonly shape: WindowShape;
        readonly bounds: WindowBounds;
      }
    /** Holds each row until its session has closed. */
    | {
        readonly kind: "session";
        readonly time: Expression;
        readonly gap: number;
        readonly partition: readonly Expression[];
        readonly carried: readonly Carried[];
        readonly bounds: WindowBounds;
        /** A watermark closes the sessions. Otherwise the end of the input does. */
        readonly waits?: boolean;
      }
    | MatchNode
    /** Each row replaces the last one with its keys, or deletes it. */
    | {
        readonly kind: "upserts";
        readonly keys: readonly Expression[];
        readonly deletes: Expression;
        readonly carried: readonly Carried[];
        /** Without it, the rows are those that are left at the end. */
        readonly op?: Column | undefined;
      }
  );

/** How an aggregation, sort, join or OVER answers before its input ends. */
export type StreamForm = Zoned &
  /** It revises its answer. The ops are the columns that hold +I, -U, +U or -D, where a row can be other than +I. */
  (
    | {
        readonly kind: "changes";
        readonly op: Column | undefined;
        readonly inputOps: readonly (Expression | undefined)[];
        /** For a Top-N: whether a change of rank alone is a change. */
        readonly showsRank?: boolean;
      }
    /** It answers once for each window. `end` is the place of its end among the keys, and `bounds` those of the keys that this settles. */
    | {
        readonly kind: "window";
        readonly end: number;
        readonly bounds: readonly number[];
        /** The rows of a session come together, and have the same keys. */
        readonly isPerSession?: boolean;
      }
    /** It takes the rows in the order of their time. Those of event time wait for the watermark. */
    | { readonly kind: "ordered"; readonly waits: boolean }
    /** A join in which the right time less the left one lies from `least` to `most` milliseconds. */
    | {
        readonly kind: "interval";
        readonly times: readonly [left: Expression, right: Expression];
        readonly least: number;
        readonly most: number;
      }
  );

export type StreamFormOf<Kind extends StreamForm["kind"]> = StreamForm & { readonly kind: Kind };

/** These expressions read a node's input. */
export function mapFormExpressions(
  form: StreamForm,
  map: (expression: Expression) => Expression,
): StreamForm {
  switch (form.kind) {
    case "changes":
      return { ...form, inputOps: form.inputOps.map((op) => op && map(op)) };
    case "interval":
      return { ...form, times: [map(form.times[0]), map(form.times[1])] };
    case "window":
    case "ordered":
      return form;
  }
}

export function mapStreamExpressions(
  node: StreamNode,
  map: (expression: Expression) => Expression,
): StreamNode {
  const all = (expressions: readonly Expression[]): Expression[] => expressions.map((each) => map(each));
  const inside = (carried: readonly Carried[]): Carried[] =>
    carried.map(({ column, expression }) => ({ column, expression: map(expression) }));
  switch (node.kind) {
    case "watermark":
      return { ...node, time: map(node.time), bound: map(node.bound) };
    case "window":
      return { ...node, time: map(node.time) };
    case "session":
      return { ...node, time: map(node.time), partition: all(node.partition), carried: inside(node.carried) };
    case "match":
      return mapMatchExpressions(node, map);
    case "upserts":
      return { ...node, keys: all(node.keys), deletes: map(node.deletes), carried: inside(node.carried) };
  }
}
