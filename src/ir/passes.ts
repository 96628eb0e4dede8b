import { otherSide } from "./joins.js";
import { inputsOf, isBlocking, type Plan, type PlanOf } from "./plan.js";
import type { Table } from "./table.js";

/**
 * A join must have all the rows that it stores before any other row can pass it. So the input is read in passes: a
 * build side comes one pass before its join.
 */
export interface Passes {
  readonly count: number;
  readonly ofScan: ReadonlyMap<PlanOf<"scan">, number>;
}

export function passesOf(plan: Plan): Passes {
  const scans: { scan: PlanOf<"scan">; depth: number; mayBeEarly: boolean }[] = [];
  let deepest = 0;
  function visit(node: Plan, depth: number, mayBeEarly: boolean): void {
    deepest = Math.max(deepest, depth);
    if (node.kind === "scan") scans.push({ scan: node, depth, mayBeEarly });
    else if (node.kind === "join" && (node.built === "left" || node.built === "right")) {
      visit(node[node.built].input, depth + 1, true);
      visit(node[otherSide(node.built)].input, depth, false);
    } else for (const input of inputsOf(node)) visit(input, depth, mayBeEarly || isBlocking(node));
  }
  visit(plan, 0, false);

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
