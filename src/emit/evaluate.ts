import { ts } from "../code/fragment.js";
import { OPTIONS } from "../code/options.js";
import { helpersIn, reads, render } from "../code/print.js";
import { canonicalText } from "../code/representations/canonical.js";
import { closure, returning } from "../code/statement.js";
import { orNull } from "../code/value.js";
import type { Semantics } from "../dialects/session.js";
import type { Constant, Expression } from "../ir/expression.js";
import { helperScript, withoutTypes } from "./executable.js";
import { createCompiler } from "./expression/create-compiler.js";
import { helpersReachedFrom } from "./helpers.js";
import { functionScope } from "./processor-body.js";

/** The globals through which code reaches the clock, random numbers and time zones. Each such use calls `onUse`. */
function watchedGlobals(onUse: () => void): Record<string, object> {
  const watched = (global: object, only?: string): object =>
    new Proxy(global, {
      get(_, key): unknown {
        if (only === undefined || key === only) onUse();
        return Reflect.get(global, key);
      },
      construct(_, args): object {
        if (args.length === 0) onUse();
        return Reflect.construct(global as DateConstructor, args);
      },
    });
  return {
    Date: watched(Date, "now"),
    Math: watched(Math, "random"),
    Intl: watched(Intl),
    crypto: watched(crypto),
  };
}

/** These stand in for a module's own limits, so that a constant that no row may ever reach costs little. */
const LIMITS = { LONGEST_TEXT: 2 ** 16, LONGEST_ARRAY: 2 ** 10 };

/** An error may come of those limits, and the expression may turn it into NULL. So making one calls `onUse`. */
function watchedError(onUse: () => void): object {
  return class extends Error {
    constructor(message?: string) {
      super(message);
      onUse();
    }
  };
}

/**
 * The value of a scalar expression that reads no column, found by running the code that a module would have for it.
 * Undefined if that fails, builds a large value, or could give another value at another time or on another machine.
 */
export function evaluateConstant(expression: Expression, semantics: Semantics): Constant | undefined {
  const scope = functionScope();
  const compiler = createCompiler(
    { plan: { kind: "values", columns: [], rows: [] }, result: [{ name: "value", expression }] },
    semantics,
    { name: "", text: "" },
  );
  const value = compiler.value(scope, expression, "value");
  scope.add(returning(orNull({ ...value, held: false, code: canonicalText(value.type, value.code) }, scope)));
  const code = ts`(${closure([], scope)})()`;
  const script = `${helperScript(helpersIn(code), Object.keys(LIMITS))}\nreturn ${withoutTypes(render(code))};`;
  if (reads(code, OPTIONS)) return undefined;
  let isPure = true;
  const onUse = (): void => void (isPure = false);
  const isLimited = helpersReachedFrom(helpersIn(code)).some(({ name }) => name in LIMITS);
  const globals = { ...watchedGlobals(onUse), ...LIMITS, Error: isLimited ? watchedError(onUse) : Error };
  const run = new Function(...Object.keys(globals), script) as (...globals: unknown[]) => Constant;
  try {
    const result = run(...Object.values(globals));
    return isPure ? result : undefined;
  } catch {
    return undefined;
  }
}
