import { runtime, ts } from "../../code/fragment.js";
import { all, ALWAYS } from "../../code/test.js";
import { heldValue, hold } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, literal } from "../../ir/expression.js";
import { BIGINT, INT } from "../../ir/types.js";
import type { TableFunction } from "../definition.js";
import { bindArguments, defaulted, optional } from "../parameters.js";
import { SPARK_ONLY } from "../shorthand.js";

const PARAMETERS = { start: BIGINT, end: BIGINT, step: defaulted(BIGINT, 1), partitions: optional(INT) };

export const range: TableFunction = {
  kind: "table",
  name: "RANGE",
  ...SPARK_ONLY,
  signature: "[start,] end [, step]",
  summary: "A row for each BIGINT `id` from `start`, or 0, up to `end`, which is left out.",
  examples: [["SELECT id FROM range(5, 0, -2)", "[5,3,1]"]],
  resolve(given, site) {
    const whole = given.length === 1 ? [literal(0, BIGINT, site.span), ...given] : given;
    const args = bindArguments("RANGE", PARAMETERS, whole, site).slice(0, 3);
    if (!constantOf(args[2]))
      reject("unsupported", "the step must be a constant other than 0", args[2]!.span);
    return { args, columns: [{ name: "id", type: BIGINT }] };
  },
  emit([start, given, step], { scope, columns, each }) {
    const end = hold(scope, given!, "end");
    scope.require(all([start!.present, end.present]));
    const id = scope.name(columns[0]!.name);
    const goesOn = (step!.constant as number) > 0 ? ts`${id} < ${end}` : ts`${id} > ${end}`;
    scope.loop(
      ts`for (let ${id}: ${runtime.Long} = ${start!}; ${goesOn}; ${id} = ${runtime.addLongs}(${id}, ${step!}))`,
      (body) => each(body, [heldValue(id, BIGINT)], ALWAYS),
    );
  },
};
