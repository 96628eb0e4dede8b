import type { Helper } from "./helper.js";
import { HELPERS } from "#helpers";

const BY_NAME = new Map<string, Helper>(HELPERS.map((helper) => [helper.name, helper]));

/** No variable may take one of these, so an identifier that matches a helper always means it. */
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

/** The helpers that some identifiers reach, each after those that it uses. */
export function helpersReachedFrom(identifiers: Iterable<string>): Helper[] {
  const seen = new Set<string>();
  const reached: Helper[] = [];
  function visit(name: string): void {
    const helper = BY_NAME.get(name);
    if (!helper || seen.has(name)) return;
    seen.add(name);
    helper.uses.forEach(visit);
    reached.push(helper);
  }
  for (const identifier of identifiers) visit(identifier);
  return reached;
}
