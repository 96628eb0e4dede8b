// What an operator puts in a snapshot. Names and the order of fields are a stored format: see docs/snapshots.md.
import { runtime, ts, type Name } from "../../code/fragment.js";
import type { Plan } from "../../ir/plan.js";
import { typeName, type SqlType } from "../../ir/types.js";
import type { Flow } from "./flow.js";

/** Names a part of the state with the types that it holds, so that a snapshot with others is refused. */
export function holding(what: string, items: readonly { readonly type: SqlType }[]): string {
  return `${what} (${items.map(({ type }) => typeName(type)).join(", ")})`;
}

export function keepVariable(flow: Flow, node: Plan, what: string, variable: Name): void {
  const saved = flow.state.name(`saved ${what}`);
  flow.keep(node, what, ts`${runtime.keptValue}(() => ${variable}, (${saved}) => (${variable} = ${saved}))`);
}
