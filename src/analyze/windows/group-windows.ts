// Before:  SELECT TUMBLE_END(ts, INTERVAL '1' HOUR) FROM t GROUP BY TUMBLE(ts, INTERVAL '1' HOUR)
// After:   the rows of `t` are put in windows, and both calls are read as columns that hold the bounds
import { namedStruct } from "../../functions/collections/constructors.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, reference } from "../../ir/expression.js";
import { STRING } from "../../ir/types.js";
import type * as ast from "../../parse/ast.js";
import { siteAt, type Analysis } from "../context.js";
import type { Relation, Visible } from "../relation.js";
import { inWindows, type WindowCall } from "./time-windows.js";

type Call = ast.ExpressionOf<"call">;

interface Windowed {
  readonly select: ast.Select;
  readonly order: readonly ast.OrderItem[];
  readonly from: Relation;
}

const GROUP_FUNCTIONS = { flink: /^(TUMBLE|HOP|SESSION)$/i, spark: /^(WINDOW|SESSION_WINDOW)$/i };
const AUXILIARY = /^(TUMBLE|HOP|SESSION)_(START|END|ROWTIME|PROCTIME)$/i;

/** Replaces the calls in some syntax, but not those of its subqueries. */
function mapCalls<Node>(node: Node, map: (call: Call) => ast.Expression | undefined): Node {
  if (typeof node !== "object" || node === null) return node;
  if (Array.isArray(node)) return node.map((each: unknown) => mapCalls(each, map)) as Node;
  const { kind } = node as { kind?: string };
  const mapped = kind === "query" ? node : kind === "call" ? map(node as unknown as Call) : undefined;
  return (mapped ??
    Object.fromEntries(Object.entries(node).map(([key, inner]) => [key, mapCalls(inner, map)]))) as Node;
}

function shapeOf({ args }: Call): string {
  return JSON.stringify(args, (key, value: unknown) =>
    key === "span" || (key === "text" && / /.test(value as string))
      ? undefined
      : typeof value === "bigint"
        ? `${value}`
        : value,
  );
}

function windowCall({ callee, args, span }: Call, partition: readonly ast.Expression[]): WindowCall {
  const name = callee.name.toUpperCase();
  const [time, ...lengths] = args;
  const [least, most] = name === "HOP" ? [2, 2] : [1, name === "WINDOW" ? 3 : 1];
  if (!time || lengths.length < least || lengths.length > most) {
    const hint = `write ${callee.name}(time, ${name === "HOP" ? "slide, size" : name.startsWith("SESSION") ? "gap" : "size"})`;
    reject("argument-count", `${callee.name} has the wrong number of arguments`, span, hint);
  }
  const common = { time, partition, span };
  if (name !== "WINDOW")
    return {
      ...common,
      name: name === "SESSION_WINDOW" ? "SESSION" : (name as WindowCall["name"]),
      intervals: lengths,
    };
  const [size, slide = size, ...offset] = lengths;
  return { ...common, name: "HOP", intervals: [slide!, size!, ...offset] };
}

/** Deals with Flink's TUMBLE, HOP and SESSION in GROUP BY, and with Spark's `window` and `session_window`. */
export function withGroupWindow(given: Windowed, analysis: Analysis): Windowed {
  const { select, order } = given;
  const { dialect } = analysis;
  const isSpark = dialect.name === "spark";
  const isWindow = (node: ast.Expression): node is Call =>
    node.kind === "call" && GROUP_FUNCTIONS[dialect.name].test(node.callee.name);
  const keys = select.groupBy ?? [];
  const calls = keys.filter(isWindow);
  if (isSpark && !select.groupBy) mapCalls(select.items, (each) => void (isWindow(each) && calls.push(each)));
  const [call] = calls;
  if (!call) return given;
  if (select.groupingSets)
    reject("unsupported", "a window can't stand in grouping sets", call.span, "use a window table function");

  const plainKeys = keys.filter((key) => !isWindow(key));
  const { plan, columns, bounds } = inWindows(given.from, windowCall(call, plainKeys), analysis);
  const { span } = call;
  const own = call.callee.name.toLowerCase();
  // No name in SQL has a NUL, so these hide nothing.
  const hidden = (role: string): string => `\0${role}`;
  const added = Object.entries(bounds).map(([role, column]) => ({
    name: hidden(role),
    expression: reference(column, span),
  }));
  if (isSpark) {
    const fields = added
      .slice(0, 2)
      .flatMap(({ name, expression }) => [literal(name.slice(1), STRING, span), expression]);
    added.push({ name: own, expression: namedStruct.resolve(fields, siteAt(span, analysis)) });
  }

  const roles = new Set(["start", "end"]);
  const isOfOwnWindow = ({ args: [window] }: Call): boolean =>
    window?.kind === "name" && window.name.toLowerCase() === own;
  function replace(node: Call): ast.Expression | undefined {
    if (isSpark && select.groupBy && /^window_time$/i.test(node.callee.name) && isOfOwnWindow(node))
      reject(
        "not-grouped",
        "Spark can't take window_time of a window in the SELECT that groups by it",
        node.span,
        "select the window, and call window_time in a query around this one",
      );
    const [, family, part] = (!isSpark && AUXILIARY.exec(node.callee.name)) || [];
    if (!family && !isWindow(node)) return undefined;
    if ((family ?? node.callee.name).toLowerCase() !== own || shapeOf(node) !== shapeOf(call!)) {
      const problem = family
        ? `${node.callee.name} must repeat the arguments of the window in GROUP BY`
        : "a SELECT can have only one window";
      reject("misplaced-function", problem, node.span);
    }
    const role = !part ? "start" : /TIME$/i.test(part) ? "time" : part.toLowerCase();
    roles.add(role);
    return { kind: "name", name: isSpark ? own : hidden(role), span: node.span };
  }
  const aliased = select.items.map((item) =>
    isSpark && isWindow(item.expression) && item.aliases.length === 0
      ? { ...item, aliases: [{ name: own, span }] }
      : item,
  );
  const rest = mapCalls(
    { items: aliased, having: select.having, qualify: select.qualify, windows: select.windows, order, calls },
    replace,
  );
  const boundKeys = [...roles].map((role): ast.Expression => ({ kind: "name", name: hidden(role), span }));
  const { items, having, qualify, windows } = rest;
  const visible = added.map((column): Visible => ({ ...column, qualifier: undefined, isMerged: true }));
  return {
    select: {
      ...select,
      items,
      having,
      qualify,
      windows,
      groupBy: select.groupBy && [...plainKeys, ...boundKeys],
    },
    order: rest.order,
    from: {
      plan,
      columns: [...columns.filter(({ name }) => !isSpark || name.toLowerCase() !== own), ...visible],
    },
  };
}
