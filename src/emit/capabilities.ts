import { join, objectLiteral, runtime, ts, type Fragment } from "../code/fragment.js";
import { OPTIONS } from "../code/options.js";
import { nodesOf, type Plan } from "../ir/plan.js";

/** Methods that a processor has only if its query has a use for them. */
export interface Capability {
  /** The interface that declares them, and the one that declares their options. */
  readonly type: Fragment;
  readonly options?: Fragment;
  readonly members: readonly Fragment[];
}

export function processorType(base: Fragment, capabilities: readonly Capability[]): Fragment {
  return join([base, ...capabilities.map(({ type }) => type)], ts` & `);
}

export function optionsType(base: Fragment, capabilities: readonly Capability[]): Fragment {
  return join([base, ...capabilities.flatMap(({ options }) => options ?? [])], ts` & `);
}

export function withCapabilities(processor: Fragment, capabilities: readonly Capability[]): Fragment {
  const members = capabilities.flatMap((capability) => capability.members);
  return members.length > 0 ? ts`{\n...${processor},\n${join(members)}\n}` : processor;
}

export interface KeptPart {
  readonly node: Plan;
  readonly what: string;
  /** A `KeptState`, or `null` for a node that is never run. */
  readonly code: Fragment;
}

/** Parts with one name are numbered in the order of the plan, which does not depend on how code is written. */
export function snapshots(
  fingerprint: string,
  plan: Plan,
  parts: readonly KeptPart[],
  inputs: readonly (readonly [table: string, reader: Fragment])[],
): Capability {
  const nodes = nodesOf(plan);
  const ordered = parts.toSorted((a, b) => nodes.indexOf(a.node) - nodes.indexOf(b.node));
  const named = ordered.map(({ what, code }, i) => {
    const before = ordered.slice(0, i).filter((other) => other.what === what).length;
    return [before === 0 ? what : `${what} ${before + 1}`, code] as const;
  });
  const read = inputs.map(([table, reader]) => [`input ${table.toLowerCase()}`, reader] as const);
  return {
    type: runtime.Snapshots,
    options: runtime.SnapshotOptions,
    members: [
      ts`snapshot: ${runtime.keepState}(${fingerprint}, ${OPTIONS}, ${objectLiteral([...named, ...read])})`,
    ],
  };
}
