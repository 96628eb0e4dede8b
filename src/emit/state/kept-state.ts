// What an operator puts in a snapshot. Names and the order of fields are a stored format: see docs/snapshots.md.
// The tuples of each part in version 1, where "passed" is a first tuple with the time that has passed:
//
//   groups                            keys, each aggregate's state
//   distinct rows                     keys
//   sorted rows                       columns, sort keys
//   row count, late rows              that number
//   watermark, processing time        epoch milliseconds
//   revised groups                    KEY, results last given, keys, count of rows if the input updates, states
//   revised ranks                     KEY, columns, sort keys
//   latest rows                       KEY, columns
//   left, right rows of a stream      KEY, count of matches, columns
//   left, right rows in an interval   passed; then KEY, count of matches, time, columns
//   window groups, window ranks,
//   waiting rows                      passed; then a time that is due, the tuples of its groups or rows
//   sessions                          passed; then KEY, start, end, rows
//   partitions                        KEY, count of rows, each call's state and frame
//   match attempts                    KEY, rows (time, columns), attempts (where each variable's rows start and the
//                                     last one's end, the current variable, whether it is complete)
//   expiry of keys                    KEY, when it was last written
//   input TABLE                       bytes of an unfinished record, line, the reader's `FileState`
//
// A KEY is the value of one plain column, or else the text that `identityOf` gives. Only what the query goes on to read
// is stored. An aggregate's state is its accumulator's `fields`, then what DISTINCT has seen or the inputs that it
// keeps. Hash joins, batch OVER and input that waits for a later pass store their rows likewise.
//
// No optimisation changes a part's name or layout. A join key taken from an OR is computed again on opening. A reused
// operator is stored once and a dropped branch of a UNION not at all, but the other parts keep their numbers, and a
// snapshot that has the missing ones opens. Each use that adds an aggregate to a shared grouping keeps its own part.
import { runtime, ts, type Name } from "../../code/fragment.js";
import type { Plan } from "../../ir/plan.js";
import { typeName, type SqlType } from "../../ir/types.js";
import type { Flow } from "../operators/flow.js";

/** Names a part of the state with the types that it holds, so that a snapshot with others is refused. */
export function holding(what: string, items: readonly { readonly type: SqlType }[]): string {
  return `${what} (${items.map(({ type }) => typeName(type)).join(", ")})`;
}

export function keepVariable(flow: Flow, node: Plan, what: string, variable: Name): void {
  const saved = flow.state.name(`saved ${what}`);
  flow.keep(node, what, ts`${runtime.keptValue}(() => ${variable}, (${saved}) => (${variable} = ${saved}))`);
}
