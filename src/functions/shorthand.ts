import { join, runtime, ts, type Fragment, type Interpolated } from "../code/fragment.js";
import { sketch } from "../code/print.js";
import type { Scope } from "../code/scope.js";
import { ALWAYS } from "../code/test.js";
import type { Value } from "../code/value.js";
import type { Dialect } from "../dialects/dialect.js";
import type { Semantics } from "../dialects/session.js";
import { reject } from "../ir/diagnostic.js";
import { constantText, type Expression } from "../ir/expression.js";
import type { Span } from "../ir/source.js";
import type { SqlType } from "../ir/types.js";
import type { CallSite, EmitContext } from "./definition.js";

export const FLINK_ONLY = { dialects: ["flink"] } as const;
export const SPARK_ONLY = { dialects: ["spark"] } as const;
export const MAY_FAIL = { canFail: (): boolean => true };

export const BYTES: SqlType = { kind: "bytes", nullable: false };
export const DATE: SqlType = { kind: "date", nullable: false };
/** Spark's. */
export const TIME: SqlType = { kind: "time", precision: 6, nullable: false };

/** For a call that the compiler adds, of which the user needs no warning. */
export const quietSite = ({ dialect, session }: Semantics, span: Span): CallSite => ({
  dialect,
  session,
  span,
  warn() {},
});

export const isFlink = (dialect: Dialect): boolean => dialect.name === "flink";

/** Whether Spark's ANSI mode makes bad input an error. Flink's functions, unlike its casts, give NULL. */
export const failsOnBadInput = (dialect: Dialect): boolean =>
  !isFlink(dialect) && dialect.onBadCast === "fail";

/** A call of a helper, without the optional arguments that were left out. */
export function invoke(helper: Fragment, ...args: (Interpolated | undefined)[]): Fragment {
  return ts`${helper}(${join(args.filter((arg) => arg !== undefined))})`;
}

/** Code that gives `null` for bad input, made to fail instead where the dialect does. */
export function orBadInput(
  code: Fragment,
  input: Interpolated,
  what: string,
  { dialect, where }: EmitContext,
): Fragment {
  return failsOnBadInput(dialect) ? ts`(${code} ?? ${runtime.failValue}(${input}, ${what}, ${where}))` : code;
}

export function requireConstant(argument: Expression, what: string): string {
  return constantText(argument) ?? reject("unsupported", `${what} must be a string in quotes`, argument.span);
}

/** A parse of a text in a variable, made once for all calls that read it. `parse` must not throw. */
export function parsedOnce(
  scope: Scope,
  text: Value,
  what: string,
  parse: Fragment,
  subject = text.hint,
): Fragment {
  const present = scope.simplify(text.present);
  return scope.once(`parsed ${sketch(parse)}`, () =>
    scope.constant(
      `${subject ?? ""} ${what}`,
      present === ALWAYS ? parse : ts`${present.no} ? null : ${parse}`,
    ),
  );
}

/** The typing of a function whose code goes through `orBadInput`. */
export function nullOrFail(type: SqlType): {
  returns: (args: unknown, site: CallSite) => SqlType;
  canFail: (args: unknown, site: CallSite) => boolean;
} {
  return {
    returns: (_, { dialect }) => ({ ...type, nullable: !failsOnBadInput(dialect) }),
    canFail: (_, { dialect }) => failsOnBadInput(dialect),
  };
}
