import { castTo } from "../functions/cast/cast-to.js";
import type { CallSite } from "../functions/definition.js";
import { isFlink } from "../functions/shorthand.js";
import { shifted } from "../functions/time/shift.js";
import { timeArgument, timestampArgument } from "../functions/time/time-arguments.js";
import { reject } from "../ir/diagnostic.js";
import { literal, type Expression } from "../ir/expression.js";
import { INT, isInteger, STRING } from "../ir/types.js";
import type * as ast from "../parse/ast.js";

interface Scaled {
  readonly interval: ast.ExpressionOf<"interval">;
  readonly factor: ast.Expression | undefined;
}

function asInterval(node: ast.Expression): Scaled | undefined {
  if (node.kind === "interval") return { interval: node, factor: undefined };
  if (node.kind !== "operator" || node.operator !== "*") return undefined;
  const at = node.operands.findIndex(({ kind }) => kind === "interval");
  return at < 0
    ? undefined
    : { interval: node.operands[at] as Scaled["interval"], factor: node.operands[1 - at] };
}

/** A time plus or minus an interval, which may be multiplied by an integer. Undefined for any other operation. */
export function analyzeIntervalSum(
  { operator, operands }: ast.ExpressionOf<"operator">,
  analyze: (node: ast.Expression) => Expression,
  site: CallSite,
): Expression | undefined {
  if (operator !== "+" && operator !== "-") return undefined;
  const at = operator === "+" && asInterval(operands[0]!) ? 0 : 1;
  const scaled = asInterval(operands[at]!);
  if (!scaled) return undefined;
  const { months, nanos, hasClock } = scaled.interval;
  const count = scaled.factor ? analyze(scaled.factor) : literal(1, INT, site.span);
  if (!isInteger(count.type))
    reject(
      "unsupported",
      "an interval can be multiplied only by an integer",
      count.span,
      "use a smaller unit",
    );
  const given = analyze(operands[1 - at]!);
  const time = (hasClock && !isFlink(site.dialect) ? timestampArgument : timeArgument)(
    given,
    "an interval's sum",
    site,
  );
  const moved = shifted(
    time,
    count,
    operator === "+" ? { months, nanos } : { months: -months, nanos: -nanos },
    site,
  );
  // Spark turns a string into a timestamp for the sum, and back again.
  return given.type.kind === "string" ? castTo(moved, STRING, site.dialect) : moved;
}
