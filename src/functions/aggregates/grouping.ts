import { join, ts } from "../../code/fragment.js";
import { ALWAYS } from "../../code/test.js";
import { heldValue, hold, settle, spanValue } from "../../code/value.js";
import type { AggregateCall } from "../../ir/plan.js";
import { BIGINT, INT, type SqlType } from "../../ir/types.js";
import type { AggregateFunction, Documented } from "../definition.js";
import { internalTable } from "../internal-table.js";
import { ANY, bindArguments, repeated, signatureOf, type Parameters } from "../parameters.js";

/** These stand where an aggregate may, but the analyser works their values out from the grouping set. */
function groupingCall(documented: Documented, parameters: Parameters, type: SqlType): AggregateFunction {
  return {
    ...documented,
    kind: "aggregate",
    signature: signatureOf(parameters),
    resolve: (args, site) => ({ args: bindArguments(documented.name, parameters, args, site), type }),
    accumulator() {
      throw new Error(`${documented.name} keeps no state`);
    },
  };
}

const ROLLED_UP = "FROM (VALUES (1, 2)) AS t(a, b) GROUP BY ROLLUP (a, b)";
const GROUPING = { name: "GROUPING", examples: [[`SELECT GROUPING(b) ${ROLLED_UP}`, "[0,1,1]"]] } as const;

export const grouping = [
  groupingCall(
    {
      ...GROUPING,
      dialects: ["flink"],
      summary: "1 where the grouping set lacks the key, else 0. Several keys give a bit each.",
    },
    { key: repeated(ANY) },
    BIGINT,
  ),
  groupingCall(
    { ...GROUPING, dialects: ["spark"], summary: "1 where the grouping set lacks the key, else 0." },
    { key: ANY },
    { kind: "tinyint", nullable: false },
  ),
];

export const groupingId = groupingCall(
  {
    name: "GROUPING_ID",
    summary: "The GROUPING of each key as a bit, the last key's lowest. Without arguments it takes all keys.",
    examples: [[`SELECT GROUPING_ID(a, b) ${ROLLED_UP}`, "[0,1,3]"]],
  },
  { key: repeated(ANY, 0) },
  BIGINT,
);

export function isGroupingCall({ name }: AggregateCall): boolean {
  return name === GROUPING.name || name === groupingId.name;
}

/** Its arguments are each key with a digit for each set, which is 1 if the set has the key, and then the number of sets. */
export const groupingSets = internalTable(
  {
    name: "GROUPING SETS",
    summary: "A row for each grouping set, with NULL for the keys that it lacks.",
    examples: [[`SELECT b ${ROLLED_UP}`, "[2,null,null]"]],
  },
  (args, { scope, columns, each }) => {
    const keys = columns.slice(0, -1).map(({ name }, i) => settle(scope, args[2 * i]!, name));
    const set = scope.name("grouping set");
    scope.loop(ts`for (let ${set} = 0; ${set} < ${args.at(-1)!}; ${set}++)`, (body) => {
      const values = keys.map((key, i) => {
        const { name, type } = columns[i]!;
        const has = [...(args[2 * i + 1]!.constant as string)].map((digit) => digit === "1");
        if (has.every(Boolean)) return key;
        const leading = has.indexOf(false);
        const isIn = has.includes(true, leading)
          ? ts`${body.shared(`sets with ${name}`, ts`[${join(has)}]`)}[${set}]`
          : ts`${set} < ${leading}`;
        if (!key.span)
          return heldValue(body.constant(`${name} key`, ts`${isIn} ? ${hold(scope, key)} : null`), type);
        const { input, start, end } = key.span;
        const span = {
          input,
          start: body.constant(`${name} key start`, ts`${isIn} ? ${start} : -1`),
          end: body.constant(`${name} key end`, ts`${isIn} ? ${end} : -1`),
        };
        return spanValue(span, type, name);
      });
      each(body, [...values, heldValue(set, INT)], ALWAYS);
    });
  },
);

export const repeatRow = internalTable(
  {
    name: "REPEAT ROW",
    summary: "Gives a row some number of times, for EXCEPT ALL and INTERSECT ALL.",
    examples: [["SELECT x FROM (VALUES (1), (1), (1)) AS t(x) EXCEPT ALL SELECT 1", "[1,1]"]],
  },
  ([times], { scope, each }) => {
    const left = scope.name("copies");
    scope.loop(ts`for (let ${left} = Number(${times!}); ${left} > 0; ${left}--)`, (body) =>
      each(body, [], ALWAYS),
    );
  },
);
