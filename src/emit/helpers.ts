import type { Helper } from "./helper.js";
import { HELPERS } from "#helpers";

const BY_NAME = new Map<string, Helper>(HELPERS.map((helper) => [helper.name, helper]));

/** No variable may take one of these. */
export const MODULE_NAMES: ReadonlySet<string> = new Set([
  ...BY_NAME.keys(),
  "run",
  "decode",
  "encode",
  "createProcessor",
  "createByteProcessor",
  "Input",
  "Output",
]);

/** Some helpers and all that they reach, each after those that it uses. */
export function helpersReachedFrom(names: Iterable<string>): Helper[] {
  const seen = new Set<string>();
  const reached: Helper[] = [];
  function visit(name: string): void {
    if (seen.has(name)) return;
    const helper = BY_NAME.get(name)!;
    seen.add(name);
    helper.uses.forEach(visit);
    reached.push(helper);
  }
  for (const name of names) visit(name);
  return reached;
}
