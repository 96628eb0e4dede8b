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
import { identifier, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Column } from "../../ir/expression.js";
import type { Definition } from "../../ir/plan.js";
import { typeName } from "../../ir/types.js";

/** Names a part of the state with the types that it holds, so that a snapshot with others is refused. */
export function holding(
  what: string,
  items: readonly (Pick<Column, "type"> | Pick<Definition, "column">)[],
): string {
  return `${what} (${items.map((item) => typeName("type" in item ? item.type : item.column.type)).join(", ")})`;
}

export function keptVariable(variable: Name): Fragment {
  const saved = identifier("saved");
  return ts`${runtime.keptValue}(() => ${variable}, (${saved}) => (${variable} = ${saved}))`;
}
