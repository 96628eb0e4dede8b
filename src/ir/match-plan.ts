import type { Column, Constant, Expression } from "./expression.js";
import type { Span } from "./source.js";

/** A pattern variable by its place in the pattern. Undefined stands for all the rows of the match. */
type Rows = number | undefined;

/** A value of the input, as the rows that a variable has taken give it. */
export interface MatchRead {
  readonly column: Column;
  readonly expression: Expression;
  readonly variable: Rows;
  /** One row, which is counted from an end, or each row in turn, for an aggregate. */
  readonly row: { readonly from: "first" | "last"; readonly offset: number } | "each";
}

/** An aggregate over the rows of a variable. */
export interface MatchCall {
  readonly column: Column;
  readonly name: string;
  readonly args: readonly Expression[];
  readonly constants?: readonly Constant[] | undefined;
  readonly distinct: boolean;
  readonly filter: Expression | undefined;
  readonly span: Span;
  readonly variable: Rows;
}

export interface MatchVariable {
  readonly name: string;
  readonly least: number;
  readonly most: number;
  /** Undefined for a fixed count, and for `?`, which tries both ways. */
  readonly mode: "greedy" | "reluctant" | undefined;
  /** Over the reads and calls, with the row in question as this variable's last. */
  readonly condition: Expression | undefined;
}

/** MATCH_RECOGNIZE. Its input is a sort by time, and each match gives a row with its reads and calls. */
export interface MatchNode {
  readonly kind: "match";
  readonly time: Expression;
  readonly partition: readonly Expression[];
  readonly variables: readonly MatchVariable[];
  readonly reads: readonly MatchRead[];
  readonly calls: readonly MatchCall[];
  /** In milliseconds. */
  readonly within: number | undefined;
  /** Where the next match may start. */
  readonly skip: "next" | "past" | { readonly to: "first" | "last"; readonly variable: number };
  /** The time at which the match became certain. */
  readonly matchTime: Column;
  /** A watermark ends the attempts that WITHIN rules out. Otherwise later rows and the end of the input do. */
  readonly waits?: boolean;
}

export function mapMatchExpressions<Node extends MatchNode>(
  node: Node,
  map: (expression: Expression) => Expression,
): Node {
  return {
    ...node,
    time: map(node.time),
    partition: node.partition.map((key) => map(key)),
    reads: node.reads.map((read) => ({ ...read, expression: map(read.expression) })),
    calls: node.calls.map((call) => ({
      ...call,
      args: call.args.map((arg) => map(arg)),
      filter: call.filter && map(call.filter),
    })),
    variables: node.variables.map((each) => ({ ...each, condition: each.condition && map(each.condition) })),
  };
}
