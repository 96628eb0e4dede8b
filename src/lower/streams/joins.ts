import { conjunction, conjuncts } from "../../ir/conditions.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, isCall, type Expression } from "../../ir/expression.js";
import { isPreserved, otherSide, SIDES } from "../../ir/joins.js";
import type { Join, Plan, Side } from "../../ir/plan.js";
import type { StreamForm } from "../../ir/stream-plan.js";
import {
  attributeOf,
  clockOf,
  inherited,
  merged,
  NO_ATTRIBUTES,
  windowAmong,
  type Attributes,
} from "./attributes.js";
import { opOf, withClock, type Planned, type Planner } from "./planner.js";

type Sides<Item> = Readonly<Record<Side, Item>>;
type Interval = StreamForm & { readonly kind: "interval" };

function over(node: Join, { left, right }: Sides<Plan>): Join {
  return { ...node, left: { ...node.left, input: left }, right: { ...node.right, input: right } };
}

/** What is known of a side's columns above the join. */
function attributesAbove(node: Join, side: Side, { attributes }: Planned): Attributes {
  return merged(attributes, inherited(node[side].carried, attributes));
}

export function planJoin(planner: Planner, node: Join, isLive: boolean): Planned {
  const sides = {
    left: planner.plan(node.left.input, isLive),
    right: planner.plan(node.right.input, isLive),
  };
  const { left, right } = sides;
  const pairsRows = !["mark", "fold"].includes(node.type);

  const timed =
    !node.buildSide && pairsRows && node.type !== "single" && !left.op && !right.op && timedJoin(node, sides);
  if (timed) {
    const { stream, condition } = timed;
    const inputs = { left: withClock(left, stream.times[0]), right: withClock(right, stream.times[1]) };
    const attributes = merged(...SIDES.map((side) => attributesAbove(node, side, sides[side])));
    return {
      plan: { ...over(node, inputs), condition, buildSide: "both", stream },
      op: undefined,
      attributes,
    };
  }

  const onlyInserts = !left.op && !right.op && (node.type === "inner" || node.type === "semi");
  // The same rows come either way, and sooner if neither side has to end first.
  const takesBoth = onlyInserts && SIDES.every((side) => planner.isPaced(node[side].input));

  // A table that ends is read first, and the rows of the other side pass through.
  const canBuild = (side: Side): boolean =>
    !takesBoth &&
    planner.ends(node[side].input) &&
    !isPreserved(node, side) &&
    (side === "right" || node.type !== "semi");
  const flows = (side: Side): boolean =>
    !planner.ends(node[side].input) || sides[side].op !== undefined || hasWatermark(sides[side]);
  const buildSide =
    node.buildSide ?? (["right", "left"] as const).find((side) => canBuild(side) && flows(otherSide(side)));
  const whole = (side: Side): Plan => (isLive ? planner.plan(node[side].input, false) : sides[side]).plan;
  if (buildSide === "left" || buildSide === "right") {
    if (!planner.ends(node[buildSide].input))
      reject(
        "unbounded",
        "this join looks rows up in a table that has no end",
        node.span,
        "bound the table, or join within a time interval",
      );
    const probe = otherSide(buildSide);
    const inputs = { left: left.plan, right: right.plan, [buildSide]: whole(buildSide) };
    const attributes = attributesAbove(node, probe, sides[probe]);
    return { plan: { ...over(node, inputs), buildSide }, op: sides[probe].op, attributes };
  }
  if (planner.ends(node) && !takesBoth)
    return {
      plan: over(node, { left: whole("left"), right: whole("right") }),
      op: undefined,
      attributes: NO_ATTRIBUTES,
    };

  if (!pairsRows)
    reject(
      "unbounded",
      "this subquery reads a stream, so it can't stand here",
      node.span,
      "make it a join, or an IN or EXISTS by itself in WHERE",
    );
  const op = onlyInserts ? undefined : planner.newOp();
  const stream = { kind: "changes", op, inputOps: [opOf(left, node.span), opOf(right, node.span)] } as const;
  const plan: Join = { ...over(node, { left: left.plan, right: right.plan }), buildSide: "both", stream };
  return { plan, op, attributes: NO_ATTRIBUTES };
}

function hasWatermark({ attributes }: Planned): boolean {
  return [...attributes.values()].some(({ clock }) => clock === "event");
}

/** A join of equal windows, or one whose condition holds the two times within an interval of each other. */
function timedJoin(
  node: Join,
  sides: Sides<Planned>,
): { stream: Interval; condition: Expression | undefined } | undefined {
  const [left, right] = SIDES.map((side) => windowAmong(node[side].keys, sides[side].attributes));
  if (left && left.end === right?.end) {
    const times = [node.left.keys[left.end]!, node.right.keys[left.end]!] as const;
    return {
      stream: { kind: "interval", times, least: 0, most: 0, zone: left.zone },
      condition: node.condition,
    };
  }

  const equalTimes = node.left.keys.map((key, i) => boundOf("=", key, node.right.keys[i]!, sides));
  const parts = conjuncts(node.condition);
  const compared = parts.map((part) =>
    isCall(part, "<", "<=", ">", ">=") ? boundOf(part.name, part.args[0]!, part.args[1]!, sides) : undefined,
  );
  const [first] = [...equalTimes, ...compared].filter((bound) => bound !== undefined);
  const isAlike = (bound: Interval | undefined): bound is Interval =>
    bound !== undefined && bound.times.every((time, i) => columnId(time) === columnId(first!.times[i]!));
  const bounds = [...equalTimes, ...compared].filter(isAlike);
  const least = Math.max(...bounds.map((bound) => bound.least));
  const most = Math.min(...bounds.map((bound) => bound.most));
  if (!first || !Number.isFinite(least) || !Number.isFinite(most)) return undefined;
  return {
    stream: { ...first, least, most },
    condition: conjunction(parts.filter((_, i) => !isAlike(compared[i]))),
  };
}

function columnId(expression: Expression): number | undefined {
  return expression.kind === "column" ? expression.column.id : undefined;
}

/** What one comparison says of the right time less the left one. */
function boundOf(
  operator: string,
  a: Expression,
  b: Expression,
  sides: Sides<Planned>,
): Interval | undefined {
  const [first, second] = [shiftedTime(a), shiftedTime(b)];
  const [ofLeft, ofRight] = SIDES.map((side) =>
    [first, second].find((term) => term && clockOf(term.time, sides[side].attributes)),
  );
  if (!ofLeft || !ofRight || ofLeft === ofRight) return undefined;
  const clocks = [
    attributeOf(ofLeft.time, sides.left.attributes),
    attributeOf(ofRight.time, sides.right.attributes),
  ];
  if (clocks[0]!.clock !== clocks[1]!.clock) return undefined;
  const distance = ofLeft.shift - ofRight.shift;
  const margin = operator.endsWith("=") ? 0 : 1;
  const rightIsLater = operator.startsWith(">") === (ofRight === first);
  return {
    kind: "interval",
    times: [ofLeft.time, ofRight.time],
    least: operator === "=" || rightIsLater ? distance + margin : -Infinity,
    most: operator === "=" || !rightIsLater ? distance - margin : Infinity,
  };
}

/** A column of whole milliseconds, plus some more. */
function shiftedTime(node: Expression): { time: Expression; shift: number } | undefined {
  const { type } = node;
  if (type.kind !== "timestamp") return undefined;
  if (node.kind === "column") return type.precision <= 3 ? { time: node, shift: 0 } : undefined;
  if (!isCall(node, "CAST", "SHIFT NANOS")) return undefined;
  const [operand, count, size] = node.args;
  const inner = shiftedTime(operand!);
  if (node.name === "CAST")
    return type.precision >= 3 && operand!.type.kind === "timestamp" && operand!.type.zoned === type.zoned
      ? inner
      : undefined;
  const shift = (Number(constantOf(count)) * Number(constantOf(size))) / 1e6;
  return inner && Number.isInteger(shift) ? { ...inner, shift: inner.shift + shift } : undefined;
}
