import { ts, type Fragment } from "../code/fragment.js";
import { OPTIONS } from "../code/options.js";
import type { Scope } from "../code/scope.js";
import { heldValue } from "../code/value.js";
import { reject } from "../ir/diagnostic.js";
import { literal } from "../ir/expression.js";
import { DOUBLE, INT, STRING, type SqlType } from "../ir/types.js";
import type { Documented, ScalarFunction } from "./definition.js";

/** The first argument of a draw is its place in the script, so that no two calls count as the same expression. */
function draw(documented: Documented, type: SqlType, code: (scope: Scope) => Fragment): ScalarFunction {
  return {
    ...documented,
    kind: "scalar",
    signature: "",
    isVolatile: true,
    resolve(args, { span }) {
      if (args[0]) reject("unsupported", `${documented.name} takes no seed`, args[0].span, "remove it");
      return {
        kind: "call",
        name: documented.name,
        args: [literal(span.start, INT, span)],
        type,
        yieldsNull: false,
        canFail: false,
        span,
      };
    },
    emit: (_, { scope, hint }) => heldValue(scope.constant(hint, code(scope)), type),
  };
}

export const rand = draw(
  {
    name: "RAND",
    aliases: ["RANDOM"],
    summary: "A random DOUBLE from 0 up to 1, drawn for each row.",
    examples: [["RAND() BETWEEN 0 AND 1", "true"]],
  },
  DOUBLE,
  (scope) => ts`${scope.shared("random", ts`${OPTIONS}.random ?? Math.random`)}()`,
);
export const uuid = draw(
  { name: "UUID", summary: "A random UUID, drawn for each row.", examples: [["UUID() = UUID()", "false"]] },
  STRING,
  () => ts`drawUuid(${OPTIONS}.random)`,
);
