import {
  fragment,
  join,
  NOTHING,
  target,
  toFragment,
  ts,
  type Fragment,
  type Name,
  type Part,
} from "./fragment.js";
import { ALWAYS, NEVER, type Test } from "./test.js";

/** Some statements, or the `Scope` that has them. */
export type Body = Fragment | { readonly code: Fragment };

export type Parameter = readonly [name: Name, type: Fragment];

export function jump(code: Fragment): Fragment {
  return fragment([{ kind: "jump", code }]);
}

export const RETURN = jump(ts`return;`);
export const BREAK = jump(ts`break;`);
export const CONTINUE = jump(ts`continue;`);

export function returning(value: Fragment): Fragment {
  return jump(ts`return ${value};`);
}

function endsInJump({ parts }: Fragment): boolean {
  const [only] = parts;
  if (parts.length !== 1 || typeof only !== "object") return false;
  return only.kind === "jump" || (only.kind === "sequence" && endsInJump(only.statements.at(-1) ?? NOTHING));
}

/** Statements in turn. Those after a jump are never reached, and are left out. */
export function lines(statements: readonly Fragment[]): Fragment {
  const last = statements.findIndex(endsInJump);
  return fragment([{ kind: "sequence", statements: statements.slice(0, last < 0 ? undefined : last + 1) }]);
}

/** Code that exists for the sake of one name, and gives way to `otherwise` if nothing reads that name. */
export function ifRead(name: Name, code: Fragment, otherwise?: Fragment): Fragment {
  return fragment([{ kind: "definition", name: name.name, code, otherwise }]);
}

/** A parameter or loop variable, marked with an underscore if nothing reads it. */
export function binding(name: Name): Fragment & { readonly binds: Name } {
  return { ...ifRead(name, target(name), ts`_${target(name)}`), binds: name };
}

/** The parameters of a callback, without those at the end that nothing reads. Each has its type, if any. */
export function callbackParameters(
  parameters: readonly (readonly [name: Name, type?: Fragment])[],
): Fragment {
  return fragment(
    parameters.map(([name, type], i) => {
      const code = ts`${i > 0 ? ts`, ` : NOTHING}${binding(name)}${type ? ts`: ${type}` : NOTHING}`;
      return parameters.slice(i).reduce((otherwise, [later]) => ifRead(later, code, otherwise), NOTHING);
    }),
  );
}

interface Declared {
  readonly type?: Fragment | undefined;
  readonly value?: Fragment | undefined;
  /** The value is evaluated even if nothing reads it. */
  readonly canFail?: boolean;
}

export function declare(keyword: "const" | "let", name: Name, { type, value, canFail }: Declared): Fragment {
  const [annotation, initial] = [type ? ts`: ${type}` : NOTHING, value ? ts` = ${value}` : NOTHING];
  const code = ts`${fragment([keyword])} ${target(name)}${annotation}${initial};`;
  return ifRead(name, code, canFail && value ? ts`void (${value});` : undefined);
}

export function assign(name: Name, value: Fragment): Fragment {
  return ifRead(name, ts`${target(name)} = ${value};`);
}

/** A test that is settled leaves only its arm. One that has an effect must be given as code, and is always evaluated. */
export function ifThen(test: Test | Fragment, then: Body, otherwise?: Body): Fragment {
  const arms = { then: toFragment(then), otherwise: otherwise && toFragment(otherwise) };
  if (test === ALWAYS) return arms.then;
  if (test === NEVER) return arms.otherwise ?? NOTHING;
  return fragment([{ kind: "if", test: "yes" in test ? test.yes : test, isPure: "yes" in test, ...arms }]);
}

/**
 * Marks code that declares names for itself alone, such as an arrow function. Linters refuse a loop variable or a last
 * parameter that is never read, so the body of such a block starts with `void _name`.
 */
export function block(code: Fragment): Fragment {
  const opening = code.parts.findIndex((part) => typeof part === "string" && part.endsWith("{\n")) + 1;
  const last = code.parts.slice(0, opening).flatMap(bindingsIn).at(-1);
  const parts = last && code.parts.toSpliced(opening, 0, ifRead(last, NOTHING, ts`void _${target(last)};\n`));
  return fragment([{ kind: "block", code: parts ? fragment(parts) : code }]);
}

function bindingsIn(part: Part): Name[] {
  if (typeof part === "string" || part.kind !== "fragment") return [];
  return "binds" in part ? [part.binds as Name] : part.parts.flatMap(bindingsIn);
}

export function loop(header: Fragment, body: Body): Fragment {
  return block(ts`${header} {\n${body}\n}`);
}

export function labelled(label: Name, body: Body): Fragment {
  return block(ts`${ifRead(label, ts`${target(label)}: `)}{\n${body}\n}`);
}

export function tryCatch(body: Body, error: Name, handler: Body): Fragment {
  return ts`${block(ts`try {\n${body}\n}`)} ${block(ts`catch (${binding(error)}) {\n${handler}\n}`)}`;
}

/** An arrow function with a body of statements. Its parameters take their types from where it stands. */
export function closure(parameters: readonly Name[], body: Body): Fragment {
  return block(ts`(${callbackParameters(parameters.map((name) => [name]))}) => {\n${body}\n}`);
}

export function declareFunction(
  name: Name,
  parameters: readonly Parameter[],
  returns: Fragment,
  body: Body,
): Fragment {
  const list = join(parameters.map(([parameter, type]) => ts`${binding(parameter)}: ${type}`));
  return ifRead(name, ts`\nfunction ${target(name)}${block(ts`(${list}): ${returns} {\n${body}\n}`)}\n`);
}
