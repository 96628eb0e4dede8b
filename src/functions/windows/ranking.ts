import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, type Expression } from "../../ir/expression.js";
import { BIGINT, DOUBLE, INT, isInteger, type SqlType } from "../../ir/types.js";
import type { CallSite, WindowContext, WindowFunction } from "../definition.js";
import { ANY, bindArguments } from "../parameters.js";
import { isFlink } from "../shorthand.js";

const OVER_TIES = "OVER (ORDER BY x) FROM (VALUES (1), (1), (2), (3)) AS t(x)";

const rankType = ({ dialect }: CallSite): SqlType => (isFlink(dialect) ? BIGINT : INT);

function ranking(
  name: string,
  summary: string,
  example: string,
  typeAt: (site: CallSite) => SqlType,
  emit: (context: WindowContext) => Fragment,
): WindowFunction {
  return {
    kind: "window",
    name,
    signature: "",
    summary,
    examples: [[`SELECT ${name}() ${OVER_TIES}`, example]],
    resolve(args, site) {
      // Spark takes arguments for a rank, and ranks by the window's order all the same.
      const kept = name.endsWith("RANK") && !isFlink(site.dialect) ? [] : args;
      return { args: bindArguments(name, {}, kept, site), type: typeAt(site) };
    },
    emit,
  };
}

export const rowNumber = ranking(
  "ROW_NUMBER",
  "The place of the row in its partition, from 1.",
  "[1,2,3,4]",
  rankType,
  ({ at }) => ts`${at} + 1`,
);

export const rank = ranking(
  "RANK",
  "The place of the first row that ties with this one.",
  "[1,1,3,4]",
  rankType,
  ({ peers, at }) => ts`${peers}.starts[${at}]! + 1`,
);

export const denseRank = ranking(
  "DENSE_RANK",
  "Like RANK, but without gaps after ties.",
  "[1,1,2,3]",
  rankType,
  ({ peers, at }) => ts`${peers}.ranks[${at}]!`,
);

export const percentRank = ranking(
  "PERCENT_RANK",
  "The share of the other rows that come before this one and its ties.",
  "[0,0,0.6666666666666666,1]",
  () => DOUBLE,
  ({ peers, at, rows }) => ts`${peers}.starts[${at}]! / Math.max(1, ${rows}.length - 1)`,
);

export const cumeDist = ranking(
  "CUME_DIST",
  "The share of the rows that come no later than this one.",
  "[0.5,0.5,0.75,1]",
  () => DOUBLE,
  ({ peers, at, rows }) => ts`${peers}.ends[${at}]! / ${rows}.length`,
);

export const ntile: WindowFunction = {
  kind: "window",
  name: "NTILE",
  signature: "count",
  summary:
    "The number of the row's part, where the partition is cut into `count` parts. The first ones get the spare rows.",
  examples: [[`SELECT NTILE(3) ${OVER_TIES}`, "[1,1,2,3]"]],
  resolve(args, site) {
    const [count] = bindArguments("NTILE", { count: ANY }, args, site);
    return { args: [], constants: [wholeConstant(count!, "the count of NTILE", 1)], type: rankType(site) };
  },
  emit: ({ at, rows, constants: [count] }) => ts`${runtime.tileOf}(${at}, ${rows}.length, ${count!})`,
};

export function wholeConstant(argument: Expression, what: string, least = -Infinity): number {
  const value = constantOf(argument);
  if (typeof value === "number" && isInteger(argument.type) && value >= least) return value;
  return reject(
    "unsupported",
    `${what} must be a constant whole number${least > -Infinity ? `, ${least} or more` : ""}`,
    argument.span,
  );
}
