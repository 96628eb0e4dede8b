import { NOTHING, ts, type Fragment, type Name } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { ifThen, jump, labelled, lines } from "../../code/statement.js";
import { ALWAYS, NEVER, not, notNull, type Test } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { constantValue, heldValue, inputOf, orNull, spanValue, type Value } from "../../code/value.js";
import { utf8Length } from "../../functions/spans/span-match.js";
import { asSpan, encodableText, stretchOf } from "../../functions/spans/span-values.js";
import type { ExpressionOf } from "../../ir/expression.js";
import type { ExpressionCompiler } from "./compiler.js";

/** Longer chains come out as a flat block, since the formatter recurses on every `else`. */
const LONGEST_CHAIN = 20;

interface Arm {
  /** The statements that the test needs. */
  readonly before: readonly Fragment[];
  readonly test: Test;
  readonly body: Scope;
  readonly value: Value;
  readonly result: Fragment;
}

export function compileCase(
  compiler: ExpressionCompiler,
  scope: Scope,
  node: ExpressionOf<"case">,
  hint = "chosen",
): Value {
  const arms = compileArms(compiler, scope, node);
  const spanned = spanCase(scope, arms, node, hint);
  if (spanned) return spanned;

  const type = typeSyntax(node.type);
  // TypeScript would narrow a variable that only ever gets `null`, and then refuse every use of it.
  const isNull = arms.every(({ result }) => sketch(result) === "null");
  const longest = longestOf(arms.map(({ value }) => value));
  if (isChain(arms) && arms.every(({ body }) => body.isEmpty)) {
    if (isNull) return constantValue(null, node.type);
    const code = arms
      .slice(0, -1)
      .reduceRight((otherwise, arm) => choice(arm, otherwise), arms.at(-1)!.result);
    return { ...heldValue(scope.constant(hint, code, { type }), node.type), hint, longest };
  }

  const result = scope.variable(hint, type);
  for (const arm of arms) arm.body.assign(result, arm.result);
  addArms(scope, arms, hint);
  return isNull ? constantValue(null, node.type) : { ...heldValue(result, node.type), hint, longest };
}

function isChain(arms: readonly Arm[]): boolean {
  return arms.length <= LONGEST_CHAIN && arms.every(({ before }) => before.length === 0);
}

function addArms(scope: Scope, arms: readonly Arm[], hint: string): void {
  if (isChain(arms))
    return scope.add(arms.reduceRight((otherwise, { test, body }) => ifThen(test, body, otherwise), NOTHING));
  const label = scope.name(`${hint} cases`);
  const steps = arms.flatMap(({ before, test, body }) => [
    ...before,
    test === ALWAYS ? body.code : ifThen(test, lines([body.code, jump(ts`break ${label};`)])),
  ]);
  scope.add(labelled(label, lines(steps)));
}

/**
 * Chooses among spans and constants without decoding them. A choice of constants alone is a string too, and only the
 * form that is read stays in the code.
 */
function spanCase(
  scope: Scope,
  arms: readonly Arm[],
  { type }: ExpressionOf<"case">,
  hint: string,
): Value | undefined {
  const own = arms.find(({ value }) => value.span)?.value.span!.input;
  const input = own ?? (type.kind === "string" && !type.nullable ? inputOf(scope) : undefined);
  const filled = arms.filter(({ value }) => value.present !== NEVER);
  const spans = input && filled.flatMap(({ value }) => asSpan(scope, input, value) ?? []);
  if (!spans || spans.length < filled.length) return undefined;
  const [start, end] = ["start", "end"].map((side) =>
    scope.variable(`${hint} ${side}`, undefined, ts`-1`),
  ) as [Name, Name];
  const text = own ? undefined : scope.variable(hint, ts`string`);
  filled.forEach(({ body, result }, i) => {
    body.assign(start, spans[i]!.start);
    body.assign(end, spans[i]!.end);
    if (text) body.assign(text, result);
  });
  addArms(scope, arms, hint);
  const isComputed = spans.some((span) => span.input.isComputed);
  const span = { input: { ...input, isComputed, stretch: Math.max(0, ...spans.map(stretchOf)) }, start, end };
  return { ...spanValue(span, type, hint), ...(text && { code: text }) };
}

function longestOf(values: readonly Value[]): number | undefined {
  const lengths = values.map((value) => {
    const text = encodableText(value);
    return value.present === NEVER ? 0 : text === undefined ? value.longest : utf8Length(text);
  });
  return lengths.includes(undefined) ? undefined : Math.max(...(lengths as number[]));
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
    const value = compiler.value(body, then);
    arms.push({ before, test, body, value, result: orNull(value, body) });
    if (test === ALWAYS) break;
    remaining.assume(not(test));
  }
  return arms;
}
