// Grouping sets are one aggregation. Each row goes into it once for each set, with the set's number as one more key,
// and with NULL for the keys that the set lacks.
import { groupingId, groupingSets, isGroupingCall } from "../../functions/aggregates/grouping.js";
import { caseOf } from "../../functions/control/conditional.js";
import { equals } from "../../functions/operators/comparison.js";
import { computed } from "../../ir/columns.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, reference, type Expression } from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import type { AggregateCall, Definition, Plan, PlanOf } from "../../ir/plan.js";
import { INT, STRING } from "../../ir/types.js";
import { siteAt, type Analysis } from "../context.js";

/** For each set, whether it has each key. */
export type Membership = readonly (readonly boolean[])[];

/** Rewrites an aggregation, whose keys are nullable where they must be, to group by sets of them. */
export function bySets(node: PlanOf<"aggregate">, given: Membership | undefined, analysis: Analysis): Plan {
  const { keys, span } = node;
  const sets = given ?? [keys.map(() => true)];
  const set = analysis.newColumn("grouping set", INT);
  const calls = node.calls.filter((call) => !isGroupingCall(call));
  const definitions = node.calls.filter(isGroupingCall).map((call) => ({
    column: call.column,
    expression: groupingValue(call, keys, sets, reference(set, span), analysis),
  }));
  const withValues = (input: Plan): Plan => computed(input, definitions);
  // For no rows, Spark has no group even for the empty set.
  const isPlain =
    !given || (analysis.dialect.name === "flink" && sets.length === 1 && sets[0]!.every(Boolean));
  if (isPlain) return withValues({ ...node, calls });

  const copies = [...keys.map(({ column }) => column), set].map(({ name, type }) =>
    analysis.newColumn(name, type),
  );
  const patterns = keys.map((_, key) => literal(sets.map((has) => Number(has[key])).join(""), STRING, span));
  const args = [
    ...keys.flatMap(({ expression }, i) => [expression, patterns[i]!]),
    literal(sets.length, INT, span),
  ];
  return withValues({
    ...node,
    input: {
      kind: "generate",
      input: node.input,
      name: groupingSets.name,
      args,
      columns: copies,
      outer: false,
      position: undefined,
    },
    keys: [...keys.map(({ column }) => column), set].map((column, i) => ({
      column,
      expression: reference(copies[i]!, span),
    })),
    calls,
  });
}

/** GROUPING or GROUPING_ID: a bit for each argument, which is 1 where the set lacks it. */
function groupingValue(
  call: AggregateCall,
  keys: readonly Definition[],
  sets: Membership,
  set: Expression,
  analysis: Analysis,
): Expression {
  const identify = createIdentify(new Map(), { commutes: analysis.dialect.name === "spark" });
  const { span, column } = call;
  const given =
    call.name === groupingId.name && call.args.length === 0
      ? keys.map(({ expression }) => expression)
      : call.args;
  const places = given.map((arg) => {
    const place = keys.findIndex(({ expression }) => identify(expression) === identify(arg));
    return place >= 0
      ? place
      : reject("not-grouped", `${call.name} takes only keys of the GROUP BY`, arg.span, "add it to GROUP BY");
  });
  if (places.length > 53) reject("unsupported", `${call.name} takes at most 53 keys`, span);
  const values = sets.map((has) =>
    literal(
      places.reduce((bits, place) => 2 * bits + Number(!has[place]), 0),
      column.type,
      span,
    ),
  );
  const site = siteAt(span, analysis);
  const branches = values
    .slice(0, -1)
    .map((then, i) => ({ when: equals.resolve([set, literal(i, INT, span)], site), then }));
  return branches.length > 0 ? caseOf(branches, values.at(-1), call.name, site) : values[0]!;
}
