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
import { functionScope } from "./processor-body.js";

/** How code reaches the clock, random numbers and the machine's time zones. */
const AMBIENT = /\b(Date\.now|new Date\(\)|Math\.random|crypto\.|Intl\.)/;

/**
 * The value of a scalar expression that reads no column, found by running the code that a module would have for it.
 * Undefined if that fails, or could give another value at another time or on another machine.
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
  const script = `${helperScript(helpersIn(code))}\nreturn ${withoutTypes(render(code))};`;
  if (reads(code, OPTIONS) || AMBIENT.test(script)) return undefined;
  const run = new Function(script) as () => Constant;
  try {
    return run();
  } catch {
    return undefined;
  }
}
