// What a row does at the end of its pipeline, as a function of the values that this reads:
//
//   function applyTag(tagStart: number, tagEnd: number, count: number): void { ... }
//
// The consumer is written into the function. Each value that it asks for is evaluated in the row, where it can fail,
// and becomes a parameter.
import { runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import { declareFunction, RETURN, type Parameter } from "../../code/statement.js";
import { all, ALWAYS, NEVER, truthOf, type Test } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, hold, settle, spanValue, type Value } from "../../code/value.js";
import type { Expression } from "../../ir/expression.js";
import { nullable } from "../../ir/types.js";
import { inputNames } from "../bytes/format-code.js";
import { hintOf } from "../expression/aliases.js";
import { readFromRow } from "../expression/compiler.js";
import type { Flow } from "../operators/flow.js";
import { packedText } from "../state/packed-rows.js";
import { effectCall } from "./statements.js";

export function consumeAsEffect(
  { compiler, state }: Flow,
  row: Scope,
  effects: Name,
  consume: (scope: Scope) => void,
): void {
  const body = state.child("row", RETURN);
  const parameters: Parameter[] = [];
  /** What the first parameter stands for, which names the function. */
  let subject: string | undefined;
  const args: Fragment[] = [];
  const saving: Fragment[] = [];
  /** Tests that say the same in the function and in the row. */
  const twins: (readonly [inside: Test, outside: Test])[] = [];

  function parameter(hint: string, type: Fragment): Name {
    subject ??= hint.replace(/ (start|in)$/, "");
    const name = state.name(hint);
    parameters.push([name, type]);
    return name;
  }

  function pass(hint: string, type: Fragment, code: Fragment): Name {
    args.push(code);
    return parameter(hint, type);
  }

  function passTest(hint: string, test: Test): Test {
    if (test === ALWAYS || test === NEVER) return test;
    const inside = truthOf(pass(hint, ts`boolean`, row.constant(hint, test.yes)));
    twins.push([inside, test]);
    return inside;
  }

  /** Text stays undecoded: the input and an operator's packed rows last until the row has ended. */
  function passValue(value: Value, hint: string): Value {
    const { span, packed } = value;
    const type = nullable(value.type, row.simplify(value.present) !== ALWAYS);
    if (packed) {
      args.push(packed);
      return packedText(
        ts`${parameter(`${hint} in`, runtime.Packed)}, ${parameter(`${hint} at`, ts`number`)}`,
        type,
        hint,
      );
    }
    if (!span) {
      const held = hold(row, value, hint);
      if (held.constant !== undefined) return held;
      return { ...heldValue(pass(hint, typeSyntax(type), held.code), type), hint };
    }
    const { input } = span;
    if (input.isComputed)
      saving.push(ts`${runtime.queueBytes}(${effects}, ${input.bytes}, ${span.start}, ${span.end});`);
    const [start, end] = [
      pass(`${hint} start`, ts`number`, span.start),
      pass(`${hint} end`, ts`number`, span.end),
    ];
    return spanValue({ input: { ...input, ...inputNames(body, input.buffer) }, start, end }, type, hint);
  }

  /** What can fail is evaluated only under the conditions under which the function reads it. */
  function passGuarded(guard: Test, expression: Expression, hint: string): Value {
    const { type } = expression;
    const variable = row.variable(hint, ts`${typeSyntax(type)} | undefined`);
    row.when(guard, (branch) =>
      branch.assign(variable, hold(branch, compiler.value(branch, expression, hint)).code),
    );
    return { ...heldValue(pass(hint, typeSyntax(type), ts`${variable}!`), type), hint };
  }

  readFromRow(body, {
    row,
    pass,
    passTest,
    test: (condition) =>
      body.once(`passed test ${compiler.identify(condition)}`, () =>
        passTest("passes", compiler.test(row, condition)),
      ),
    value(
      scope,
      expression,
      hint = expression.kind === "column" ? expression.column.name : hintOf(expression),
    ) {
      const known = twins.flatMap(([inside, outside]) => (scope.simplify(inside) === ALWAYS ? outside : []));
      const guard = compiler.mayFail(expression) ? row.simplify(all(known)) : ALWAYS;
      const key = `passed ${compiler.identify(expression)}`;
      if (guard !== ALWAYS && !body.recall(key))
        return body.once(`${key} if ${sketch(guard.yes)}`, () => passGuarded(guard, expression, hint));
      return body.once(key, () => {
        const outside = settle(row, compiler.value(row, expression, hint), hint);
        const inside = passValue(outside, hint);
        if (inside.present !== NEVER) twins.push([inside.present, outside.present]);
        return inside;
      });
    },
  });
  consume(body);
  const name = state.name(`apply ${subject ?? "row"}`);
  state.add(declareFunction(name, parameters, ts`void`, body));
  row.add(effectCall(effects, name, args, saving));
}
