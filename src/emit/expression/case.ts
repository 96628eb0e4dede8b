import { NOTHING, ts, type Fragment } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { ifThen, jump, labelled, lines } from "../../code/statement.js";
import { ALWAYS, NEVER, not, notNull, type Test } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { constantValue, heldValue, orNull, type Value } from "../../code/value.js";
import type { ExpressionOf } from "../../ir/expression.js";
import type { ExpressionCompiler } from "./compiler.js";

/** Longer chains come out as a flat block, since the formatter recurses on every `else`. */
const LONGEST_CHAIN = 20;

interface Arm {
  /** The statements that the test needs. */
  readonly before: readonly Fragment[];
  readonly test: Test;
  readonly body: Scope;
  readonly result: Fragment;
}

export function compileCase(
  compiler: ExpressionCompiler,
  scope: Scope,
  node: ExpressionOf<"case">,
  hint = "chosen",
): Value {
  const arms = compileArms(compiler, scope, node);
  const type = typeSyntax(node.type);
  const isChain = arms.length <= LONGEST_CHAIN && arms.every(({ before }) => before.length === 0);
  // TypeScript would narrow a variable that only ever gets `null`, and then refuse every use of it.
  const isNull = arms.every(({ result }) => sketch(result) === "null");
  if (isChain && arms.every(({ body }) => body.isEmpty)) {
    if (isNull) return constantValue(null, node.type);
    const code = arms
      .slice(0, -1)
      .reduceRight((otherwise, arm) => choice(arm, otherwise), arms.at(-1)!.result);
    return { ...heldValue(scope.constant(hint, code, { type }), node.type), hint };
  }

  const result = scope.variable(hint, type);
  for (const arm of arms) arm.body.assign(result, arm.result);
  if (isChain) {
    scope.add(arms.reduceRight((otherwise, { test, body }) => ifThen(test, body, otherwise), NOTHING));
  } else {
    const label = scope.name(`${hint} cases`);
    const steps = arms.flatMap(({ before, test, body }) => [
      ...before,
      test === ALWAYS ? body.code : ifThen(test, lines([body.code, jump(ts`break ${label};`)])),
    ]);
    scope.add(labelled(label, lines(steps)));
  }
  return isNull ? constantValue(null, node.type) : { ...heldValue(result, node.type), hint };
}

function choice({ test, result }: Arm, otherwise: Fragment): Fragment {
  const isCoalesce = sketch(test.yes) === sketch(notNull(result).yes);
  return isCoalesce ? ts`${result} ?? (${otherwise})` : ts`(${test.yes}) ? ${result} : (${otherwise})`;
}

/** The arms that can be reached. The last one's test is ALWAYS. */
function compileArms(
  compiler: ExpressionCompiler,
  scope: Scope,
  { branches, otherwise }: ExpressionOf<"case">,
): Arm[] {
  const arms: Arm[] = [];
  // The first test always runs. The later ones run in `remaining`, which knows that all before them failed.
  const remaining = scope.child("branch");
  for (const { when, then } of [...branches, { when: undefined, then: otherwise }]) {
    const test = when
      ? compiler.test(when === branches[0]!.when && arms.length === 0 ? scope : remaining, when)
      : ALWAYS;
    if (test === NEVER) continue;
    const before = remaining.drain();
    const body = remaining.branch(test);
    arms.push({ before, test, body, result: orNull(compiler.value(body, then), body) });
    if (test === ALWAYS) break;
    remaining.assume(not(test));
  }
  return arms;
}
