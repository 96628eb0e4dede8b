import type { Fragment, Name, Statement } from "../code/fragment.js";
import { textOf } from "../code/print.js";
import { prune } from "../code/prune.js";
import type { Scope } from "../code/scope.js";
import type { Value } from "../code/value.js";
import { walk } from "../code/walk.js";
import type { Expression } from "../ir/expression.js";
import type { Plan } from "../ir/plan.js";
import type { Consumer } from "./operators/flow.js";

/** What some code was written for. */
export interface Origin {
  /** Undefined for the code that gives the result. */
  readonly operator: Plan | undefined;
  /** Those that were being compiled when its statement was written, outermost first. */
  readonly compiling: readonly Expression[];
  /** Those whose value it is part of, outermost first. */
  readonly values: readonly Expression[];
}

export interface TracedText {
  readonly text: string;
  readonly origin: Origin | undefined;
  readonly isHelper?: boolean;
  /** It is off the usual way: after a `??`, or in code that is set `aside`. */
  readonly isFallback?: boolean;
}

/** Notes where code comes from while it is written, for `explain`. It never changes the code. */
export interface Tracer {
  /** Follows the function whose top scope this is. */
  watch(state: Scope): void;
  operator(plan: Plan, consumer: Consumer, produce: (consumer: Consumer) => void): void;
  expression(node: Expression, compile: () => Value): Value;
  /** Marks statements that run only under an option. */
  aside(code: Fragment): void;
  /** Whether the byte path had the value of an expression without decoding it. */
  keptBytes(node: Expression): boolean;
  /** The body of each function that was followed, in pieces. */
  bodies(): TracedText[][];
}

const RESULT: Origin = { operator: undefined, compiling: [], values: [] };

export function createTracer(): Tracer {
  const functions: { state: Scope; values: Map<Fragment | string, Set<Expression>> }[] = [];
  const statements = new Map<Fragment, Origin>();
  const undecoded = new Set<Expression>();
  const asides = new Set<Fragment | Statement>();
  let current: Origin | undefined;

  function within<Result>(origin: Origin | undefined, write: () => Result): Result {
    const outer = current;
    current = origin;
    const result = write();
    current = outer;
    return result;
  }

  return {
    watch(state) {
      functions.push({ state, values: new Map() });
      state.onAdd = (statement) => current && statements.set(statement, current);
    },
    operator(plan, consumer, produce) {
      const downstream = current ?? RESULT;
      const resumed = Object.entries(consumer).map(([name, member]) => [
        name,
        typeof member === "function"
          ? (...args: unknown[]) => within(downstream, () => member(...args))
          : member,
      ]);
      within({ ...RESULT, operator: plan }, () => produce(Object.fromEntries(resumed) as Consumer));
    },
    expression(node, compile) {
      const outer = current ?? RESULT;
      const value = within({ ...outer, compiling: [...outer.compiling, node] }, compile);
      const { values } = functions.at(-1)!;
      const { code, span, packed, pairs, test, whereTrue } = value;
      if (span || packed || pairs) undecoded.add(node);
      for (const part of [code, span?.start, span?.end, test?.yes, test?.no, whereTrue?.yes, whereTrue?.no]) {
        // A variable is known by its name, which also finds the statements that set it.
        const key = (part as Name | undefined)?.name ?? part;
        if (key) values.set(key, new Set([node, ...(values.get(key) ?? [])]));
      }
      return value;
    },
    aside: (code) => void asides.add(code),
    keptBytes: (node) => undecoded.has(node),
    bodies: () =>
      functions.map(({ state, values }) => {
        const pieces: TracedText[] = [];
        const inside = (key: Fragment | string, origin: Origin | undefined): Origin | undefined =>
          origin && { ...origin, values: [...origin.values, ...(values.get(key) ?? [])] };
        const { code } = state;
        const originIn = (part: Fragment | Statement, outer: Origin | undefined): Origin | undefined => {
          if (part.kind === "definition") return inside(part.name, outer);
          return part.kind === "fragment" ? inside(part, statements.get(part) ?? outer) : outer;
        };
        walk<{ origin?: Origin | undefined; isFallback: boolean }>(
          code,
          prune(code),
          { isFallback: false },
          {
            enter: (part, { origin, isFallback }) => ({
              origin: originIn(part, origin),
              isFallback: isFallback || asides.has(part),
            }),
            leaf(part, here) {
              const read =
                typeof part !== "string" &&
                (part.kind === "shorthand" ? part.value : part.kind === "read" && part);
              here.isFallback ||= typeof part === "string" && /^[^"]*\?\? /.test(part);
              pieces.push({
                text: textOf(part),
                origin: read ? inside(read.name, here.origin) : here.origin,
                isHelper: typeof part !== "string" && part.kind === "helper",
                isFallback: here.isFallback,
              });
            },
          },
        );
        return pieces;
      }),
  };
}
