import type { Helper } from "./helper.js";
import { MODULE_FUNCTIONS } from "./ways.js";
import { HELPERS } from "#helpers";

const BY_NAME = new Map<string, Helper>(HELPERS.map((helper) => [helper.name, helper]));

/** No variable may take one of these. */
export const MODULE_NAMES: ReadonlySet<string> = new Set([
  ...BY_NAME.keys(),
  ...MODULE_FUNCTIONS,
  "Input",
  "InputLike",
  "Output",
]);

export function findHelper(name: string): Helper | undefined {
  return BY_NAME.get(name);
}

/** Each helper comes after those that it uses. */
function reach(names: Iterable<string>): Set<Helper> {
  const seen = new Set<string>();
  const reached = new Set<Helper>();
  function visit(name: string): void {
    if (seen.has(name)) return;
    const helper = BY_NAME.get(name)!;
    seen.add(name);
    helper.uses.forEach(visit);
    reached.add(helper);
  }
  for (const name of names) visit(name);
  return reached;
}

export const ALL_HELPERS: readonly Helper[] = [...reach(BY_NAME.keys())];

/** Some helpers and all that they reach. The order is the same for every query, so a change to one moves none. */
export function helpersReachedFrom(names: Iterable<string>): Helper[] {
  const reached = reach(names);
  return ALL_HELPERS.filter((helper) => reached.has(helper));
}
