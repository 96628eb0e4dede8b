import { isCall, type Column, type Expression } from "../../ir/expression.js";
import type { Definition } from "../../ir/plan.js";
import type { WindowBounds } from "../../ir/stream-plan.js";

export type Clock = "event" | "processing";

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
  window: WindowBounds,
  clock: Clock | undefined,
  isAligned: boolean,
): Attributes {
  if (!clock) return NO_ATTRIBUTES;
  const entries: [Column, Attribute][] = [
    [window.start, { role: "start", clock, window, isAligned }],
    [window.end, { role: "end", clock, window, isAligned }],
    [window.time, { role: "time", clock, window }],
  ];
  return new Map(entries.map(([column, attribute]) => [column.id, attribute]));
}

/** Where the start and the end of one window are among some keys: the end's place, and the places that it settles. */
export function windowAmong(
  keys: readonly Expression[],
  attributes: Attributes,
): { end: number; bounds: number[] } | undefined {
  const found = keys.map((key) => attributeOf(key, attributes));
  const end = found.findIndex(
    (each) =>
      each?.role === "end" && found.some((other) => other?.role === "start" && other.window === each.window),
  );
  const { window } = found[end] ?? {};
  const isSettled = (each: Attribute | undefined): boolean =>
    each !== undefined && each.window === window && (each.role !== "start" || each.isAligned);
  return window && { end, bounds: found.flatMap((each, i) => (isSettled(each) ? i : [])) };
}
