import { reject } from "../../ir/diagnostic.js";
import type { FrameBound, OverCall, SortKey } from "../../ir/plan.js";
import { BIGINT, isInteger, isNumeric, isTemporal } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { castOf, operatorOf } from "../../parse/synthetic.js";
import { analyzeExpression } from "../expressions/expression.js";
import type { Place } from "../expressions/place.js";

type Frame = NonNullable<OverCall["frame"]>;

const UNBOUNDED: FrameBound = { kind: "unbounded" };
const SIDES = ["PRECEDING", "CURRENT ROW", "FOLLOWING"];

/** Without a frame, an ordered window reaches up to the row's last peer, and any other holds the whole partition. */
export function analyzeFrame(
  { frame, orderBy, span }: ast.Window,
  order: readonly SortKey[],
  place: Place,
): Frame {
  if (!frame) return [UNBOUNDED, order.length > 0 ? { kind: "peers" } : UNBOUNDED];
  const { unit, start, end } = frame;
  const isOpen = ({ side, distance }: ast.FrameEnd, towards: string): boolean =>
    side === towards && !distance;
  if (
    isOpen(start, "FOLLOWING") ||
    isOpen(end, "PRECEDING") ||
    SIDES.indexOf(start.side) > SIDES.indexOf(end.side)
  )
    reject("syntax", "this frame ends before it starts", start.span, "put the earlier end first");

  function bound({ side, distance }: ast.FrameEnd): FrameBound {
    if (side === "CURRENT ROW") return unit === "ROWS" ? { kind: "rows", offset: 0 } : { kind: "peers" };
    if (!distance) return UNBOUNDED;
    if (unit === "ROWS") {
      if (distance.kind !== "number" || !/^\d+$/.test(distance.text))
        reject(
          "type-mismatch",
          "ROWS counts rows, so it takes a whole number",
          distance.span,
          "use RANGE for a distance between values",
        );
      return {
        kind: "rows",
        offset: side === "PRECEDING" ? 0 - Number(distance.text) : Number(distance.text),
      };
    }
    const [key] = order;
    if (order.length !== 1 || !(isNumeric(key!.expression.type) || isTemporal(key!.expression.type)))
      reject(
        "type-mismatch",
        "RANGE with a distance needs an ORDER BY of one number or time",
        span,
        "use ROWS",
      );
    const { type } = key!.expression;
    // Spark casts the distance to the type of the key.
    const isCast = place.analysis.dialect.name === "spark" && isNumeric(type) && !isInteger(type);
    const isConstant =
      distance.kind === "string"
        ? isCast && !distance.value.includes("-")
        : distance.kind === "number"
          ? !distance.text.startsWith("-")
          : distance.kind === "interval" && distance.months >= 0 && distance.nanos >= 0n;
    if (!isConstant)
      reject("unsupported", "this distance must be a number or an interval, and not negative", distance.span);
    const written = orderBy[0]!.expression;
    // In a BIGINT, the end of a frame can lie beyond the key's own type.
    const operand = isInteger(key!.expression.type) ? castOf(written, BIGINT) : written;
    const operator = (side === "PRECEDING") === key!.descending ? "+" : "-";
    const amount = isCast ? castOf(distance, type) : distance;
    const moved = analyzeExpression(operatorOf(operator, [operand, amount], distance.span), place);
    if (isInteger(type) ? !isInteger(moved.type) : type.kind !== "float" && moved.type.kind !== type.kind)
      reject(
        "type-mismatch",
        "this distance doesn't suit the type of the ORDER BY",
        distance.span,
        "CAST the ORDER BY",
      );
    return { kind: "range", expression: moved };
  }
  return [bound(start), bound(end)];
}

/** Whether a frame may lack its own row, and so have none. */
export function mayBeEmpty([start, end]: Frame): boolean {
  const misses = (bound: FrameBound, sign: number): boolean =>
    bound.kind === "range" || (bound.kind === "rows" && sign * bound.offset > 0);
  return misses(start, 1) || misses(end, -1);
}
