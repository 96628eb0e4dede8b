// What an operator puts in a snapshot. Names and the order of fields are a stored format: see docs/snapshots.md.
import { join, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { binding } from "../../code/statement.js";
import type { Plan } from "../../ir/plan.js";
import { typeName, type SqlType } from "../../ir/types.js";
import type { Flow } from "./flow.js";

/** Names a part of the state with the types that it holds, so that a snapshot with others is refused. */
export function holding(what: string, items: readonly { readonly type: SqlType }[]): string {
  return `${what} (${items.map(({ type }) => typeName(type)).join(", ")})`;
}

export interface KeptRecords {
  readonly what: string;
  /** The fields of a record, in the order in which they are stored. */
  readonly fields: readonly string[];
  /** An iterable of the records. */
  readonly all: Fragment;
  /** Puts a restored record back, into any index too. */
  add(scope: Scope, record: Name): void;
}

export function keepRecords(flow: Flow, node: Plan, { what, fields, all, add }: KeptRecords): void {
  const body = flow.state.child("row");
  const record = body.name("saved");
  add(body, record);
  flow.keep(
    node,
    what,
    ts`${runtime.keptRecords}([${join(fields)}], () => ${all}, (${binding(record)}) => {\n${body}\n})`,
  );
}

export function keepVariable(flow: Flow, node: Plan, what: string, variable: Name): void {
  const saved = flow.state.name(`saved ${what}`);
  flow.keep(node, what, ts`${runtime.keptValue}(() => ${variable}, (${saved}) => (${variable} = ${saved}))`);
}
