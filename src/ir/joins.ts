import type { Expression } from "./expression.js";
import {
  nodesOf,
  tablesOf,
  type Definition,
  type Join,
  type JoinKind,
  type Plan,
  type Side,
} from "./plan.js";
import type { Span } from "./source.js";
import type { Table } from "./table.js";

export const SIDES: readonly Side[] = ["left", "right"];

export function otherSide(side: Side): Side {
  return side === "left" ? "right" : "left";
}

export function sideOf({ left }: Join, input: Plan): Side {
  return left.input === input ? "left" : "right";
}

/** Whether NULLs stand in for a side where the other has no match. */
export function isPadded({ type }: Pick<Join, "type">, side: Side): boolean {
  return type === "full" || (side === "left" ? type === "right" : type === "left" || type === "single");
}

/** Whether a side's rows give a result even without a match. */
export function isPreserved(join: Pick<Join, "type">, side: Side): boolean {
  return isPadded(join, otherSide(side)) || (side === "left" && ["anti", "mark", "fold"].includes(join.type));
}

export function isStored({ buildSide }: Join, side: Side): boolean {
  return buildSide === side || buildSide === "both";
}

/** Whether each match gives a row of its own. */
export function givesPairs({ type }: Pick<Join, "type">): boolean {
  return ["inner", "left", "right", "full"].includes(type);
}

/** Whether each row must be tried with every stored one. An uncorrelated subquery only looks at the first. */
export function isNestedLoop(join: Join): boolean {
  const testsPairs = join.condition !== undefined || (join.type === "mark" && join.test !== undefined);
  return join.left.keys.length === 0 && (testsPairs || givesPairs(join));
}

/** A join as the analyser gives it, with no keys yet. `padded` is what the sides carry. */
export function joinOf(
  kind: JoinKind,
  inputs: Readonly<Record<Side, Plan>>,
  condition: Expression | undefined,
  span: Span,
  padded: Partial<Record<Side, readonly Definition[]>> = {},
): Join {
  const side = (name: Side): Join[Side] => ({ input: inputs[name], keys: [], carried: padded[name] ?? [] });
  return {
    ...kind,
    kind: "join",
    left: side("left"),
    right: side("right"),
    nullMatches: [],
    condition,
    buildSide: undefined,
    span,
  };
}

/** The tables that an analysed plan joins FOR SYSTEM_TIME AS OF. */
export function lookupTablesOf(plan: Plan): Table[] {
  return nodesOf(plan).flatMap((node) =>
    node.kind === "join" && node.buildSide === "right" ? tablesOf(node.right.input) : [],
  );
}
