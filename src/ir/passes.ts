import { otherSide } from "./joins.js";
import { inputsOf, isBlocking, type Plan, type PlanOf } from "./plan.js";
import type { Table } from "./table.js";

/**
 * A join must have all the rows that it stores before any other row can pass it. So the input is read in passes: a
 * build side comes one pass before its join.
 */
export interface Passes {
  readonly count: number;
  readonly ofScan: ReadonlyMap<PlanOf<"table-scan">, number>;
}

/** For each node: how many joins have it within their build side. */
export function depthsOf(plan: Plan): Map<Plan, number> {
  return new Map(placesOf(plan, 0, false).map(({ node, depth }) => [node, depth]));
}

interface Place {
  readonly node: Plan;
  readonly depth: number;
  readonly mayBeEarly: boolean;
}

function placesOf(node: Plan, depth: number, mayBeEarly: boolean): Place[] {
  const below =
    node.kind === "join" && (node.buildSide === "left" || node.buildSide === "right")
      ? [
          ...placesOf(node[node.buildSide].input, depth + 1, true),
          ...placesOf(node[otherSide(node.buildSide)].input, depth, false),
        ]
      : inputsOf(node).flatMap((input) => placesOf(input, depth, mayBeEarly || isBlocking(node)));
  return [{ node, depth, mayBeEarly }, ...below];
}

export function passesOf(plan: Plan): Passes {
  const places = placesOf(plan, 0, false);
  const deepest = places.reduce((most, { depth }) => Math.max(most, depth), 0);
  const scans = places.flatMap(({ node, ...place }) =>
    node.kind === "table-scan" ? { ...place, scan: node } : [],
  );

  // Rows that are only stored or aggregated wait for nothing, so they share the first pass over their table.
  const ofScan = scans.map(({ scan, depth, mayBeEarly }) => {
    const depths = mayBeEarly
      ? scans.flatMap((other) => (other.scan.table === scan.table ? other.depth : []))
      : [depth];
    return [scan, deepest - Math.max(...depths)] as const;
  });
  return { count: deepest + 1, ofScan: new Map(ofScan) };
}

/** The tables that each pass reads. */
export function tablesByPass(plan: Plan): Table[][] {
  const { count, ofScan } = passesOf(plan);
  return Array.from({ length: count }, (_, pass) => [
    ...new Set([...ofScan].flatMap(([{ table }, own]) => (own === pass ? table : []))),
  ]);
}
