import { isCall, type Column, type Expression } from "../../ir/expression.js";
import type { Definition, PlanOf } from "../../ir/plan.js";
import type { Clock, WindowBounds } from "../../ir/stream-plan.js";

/** What is known of a column beyond its type: that it follows a clock, or that it is a bound of a window that does. */
export type Attribute =
  | {
      readonly role: "time";
      readonly clock: Clock;
      /** Set for a window's last instant. */
      readonly window?: WindowBounds;
    }
  | {
      readonly role: "start" | "end";
      readonly clock: Clock;
      readonly window: WindowBounds;
      /** Its end settles its start, which for sessions it doesn't. */
      readonly isAligned: boolean;
      readonly zone: string | undefined;
    };

/** By column id. */
export type Attributes = ReadonlyMap<number, Attribute>;

export const NO_ATTRIBUTES: Attributes = new Map();

export function attributeOf(expression: Expression, attributes: Attributes): Attribute | undefined {
  if (isCall(expression, "PROCTIME")) return { role: "time", clock: "processing" };
  return expression.kind === "column" ? attributes.get(expression.column.id) : undefined;
}

export function clockOf(expression: Expression, attributes: Attributes): Clock | undefined {
  const attribute = attributeOf(expression, attributes);
  return attribute?.role === "time" ? attribute.clock : undefined;
}

/** The attributes that some columns take from their definitions. */
export function inherited(definitions: readonly Definition[], attributes: Attributes): Attributes {
  return new Map(
    definitions.flatMap(({ column, expression }) => {
      const attribute = attributeOf(expression, attributes);
      return attribute ? [[column.id, attribute] as const] : [];
    }),
  );
}

export function merged(...all: Attributes[]): Attributes {
  return new Map(all.flatMap((attributes) => [...attributes]));
}

export function boundAttributes(
  { kind, bounds: window, zone }: PlanOf<"window" | "session">,
  clock: Clock | undefined,
): Attributes {
  const isAligned = kind === "window";
  if (!clock) return NO_ATTRIBUTES;
  const entries: [Column, Attribute][] = [
    [window.start, { role: "start", clock, window, isAligned, zone }],
    [window.end, { role: "end", clock, window, isAligned, zone }],
    [window.time, { role: "time", clock, window }],
  ];
  return new Map(entries.map(([column, attribute]) => [column.id, attribute]));
}

/** Where the start and the end of one window are among some keys: the end's place, and the places that its closing settles. */
export function windowAmong(
  keys: readonly Expression[],
  attributes: Attributes,
): { end: number; bounds: number[]; zone: string | undefined } | undefined {
  const found = keys.map((key) => attributeOf(key, attributes));
  const end = found.findIndex(
    (each) =>
      each?.role === "end" && found.some((other) => other?.role === "start" && other.window === each.window),
  );
  const last = found[end];
  if (last?.role !== "end") return undefined;
  const { window, zone } = last;
  // Where a zone's clocks skip ahead, two windows can close at one instant, and only their ends tell them apart.
  const isSettled = (each: Attribute | undefined): boolean =>
    each?.window === window && (each.role === "start" ? each.isAligned : each.role === "time" || !zone);
  return { end, zone, bounds: found.flatMap((each, i) => (isSettled(each) ? i : [])) };
}
