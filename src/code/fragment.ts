/** A variable or function of the generated code. Reading one keeps its definition alive. */
interface Read {
  readonly kind: "read";
  readonly name: string;
}

/** Code that exists for the sake of one name, and gives way to `otherwise` if nothing reads that name. */
interface Definition {
  readonly kind: "definition";
  readonly name: string;
  readonly code: Fragment;
  readonly otherwise: Fragment | undefined;
}

/** A piece of TypeScript. It is not a string, so that text from SQL can't be mistaken for code. */
export interface Fragment {
  readonly kind: "fragment";
  readonly parts: readonly (string | Fragment | Read | Definition)[];
}

export interface Name extends Fragment {
  readonly name: string;
}

export type Interpolated = Fragment | { readonly code: Fragment } | string | number | bigint | boolean | null;

/** Builds code. Strings and numbers are interpolated as literals, never as code. */
export function ts(strings: TemplateStringsArray, ...values: Interpolated[]): Fragment {
  return fragment(
    strings.flatMap((text, i) => (i < values.length ? [text, toFragment(values[i]!)] : [text])),
  );
}

function fragment(parts: Fragment["parts"]): Fragment {
  return { kind: "fragment", parts };
}

function toFragment(value: Interpolated): Fragment {
  if (typeof value === "object" && value !== null) return "code" in value ? value.code : value;
  if (typeof value === "string") return fragment([quote(value)]);
  const text = typeof value === "bigint" ? `${value}n` : Object.is(value, -0) ? "-0" : `${value}`;
  return fragment([text.startsWith("-") ? `(${text})` : text]);
}

/** A string literal, with invisible characters spelled out. */
export function quote(text: string): string {
  return escapeInvisible(JSON.stringify(text));
}

function escapeInvisible(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) =>
    character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}

export function join(items: readonly Interpolated[], separator: Fragment = ts`, `): Fragment {
  return fragment(items.flatMap((item, i) => (i === 0 ? [toFragment(item)] : [separator, toFragment(item)])));
}

export function lines(statements: readonly Fragment[]): Fragment {
  return fragment(statements.flatMap((statement, i) => (i === 0 ? [statement] : ["\n", statement])));
}

export const NOTHING = fragment([]);

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

export function identifier(name: string): Name {
  if (!IDENTIFIER.test(name)) throw new Error(`Not an identifier: ${name}`);
  return { kind: "fragment", parts: [{ kind: "read", name }], name };
}

/** The name where it is declared or assigned, which does not count as reading it. */
export function target(name: Name): Fragment {
  return fragment([name.name]);
}

export function ifRead(name: Name, code: Fragment, otherwise?: Fragment): Fragment {
  return fragment([{ kind: "definition", name: name.name, code, otherwise }]);
}

/** A parameter or loop variable, marked with an underscore if nothing reads it. */
export function binding(name: Name): Fragment {
  return ifRead(name, target(name), fragment([`_${name.name}`]));
}

/** A key in a type. */
export function propertyName(name: string): Fragment {
  return fragment([IDENTIFIER.test(name) ? name : quote(name)]);
}

export function member(object: Interpolated, name: string): Fragment {
  return IDENTIFIER.test(name) ? ts`${object}.${propertyName(name)}` : ts`${object}[${name}]`;
}

export function objectLiteral(entries: readonly (readonly [string, Fragment])[]): Fragment {
  const properties = entries.map(([name, value]) => {
    // Only as a computed key is `__proto__` an ordinary property.
    if (name === "__proto__") return ts`[${name}]: ${value}`;
    return sketch(value) === name && "name" in value ? value : ts`${propertyName(name)}: ${value}`;
  });
  return ts`{ ${join(properties)} }`;
}

export function hex(value: number): Fragment {
  return fragment([`0x${value.toString(16).padStart(2, "0")}`]);
}

export function regexLiteral(pattern: RegExp): Fragment {
  return fragment([escapeInvisible(String(pattern))]);
}

export function comment(text: string): Fragment {
  return fragment([`// ${escapeInvisible(text)}`.trimEnd()]);
}

export function inlineComment(text: string): Fragment {
  return fragment([`/* ${escapeInvisible(text).replaceAll("*/", "*\\/")} */`]);
}

/** The text of a fragment with nothing left out, for comparing and measuring it. */
export function sketch(code: Fragment): string {
  return print(code, () => true);
}

/** The text of a whole function, without the definitions that nothing reads. */
export function render(code: Fragment): string {
  const live = liveNames(code);
  const dropped = "\0";
  return print(code, (name) => live.has(name), dropped)
    .replace(/^\0+\n/gm, "")
    .replaceAll(dropped, "");
}

function print(code: Fragment, isLive: (name: string) => boolean, dropped = ""): string {
  let text = "";
  for (const part of code.parts) {
    if (typeof part === "string") text += part;
    else if (part.kind === "read") text += part.name;
    else {
      const shown = part.kind === "fragment" ? part : isLive(part.name) ? part.code : part.otherwise;
      text += shown ? print(shown, isLive, dropped) : dropped;
    }
  }
  return text;
}

interface Walker<Context> {
  /** The context inside a fragment, or inside the use or the definition of a name. */
  enter(part: Fragment | string, outer: Context): Context;
  text(text: string, context: Context): void;
}

/** Visits, in order, the text that `render` gives. */
export function walk<Context>(root: Fragment, initial: Context, { enter, text }: Walker<Context>): void {
  const live = liveNames(root);
  function visit(code: Fragment | undefined, context: Context): void {
    for (const part of code?.parts ?? []) {
      if (typeof part === "string") text(part, context);
      else if (part.kind === "fragment") visit(part, enter(part, context));
      else if (part.kind === "read") text(part.name, enter(part.name, context));
      else visit(live.has(part.name) ? part.code : part.otherwise, enter(part.name, context));
    }
  }
  visit(root, initial);
}

export function reads(code: Fragment, { name }: Name): boolean {
  return liveNames(code).has(name);
}

function liveNames(root: Fragment): Set<string> {
  const live = new Set<string>();
  const waiting = new Map<string, Fragment[]>();
  const reached = new Set([root]);
  for (const code of reached) {
    for (const part of code.parts) {
      if (typeof part === "string") continue;
      if (part.kind === "fragment") reached.add(part);
      else if (part.kind === "read") {
        live.add(part.name);
        for (const definition of waiting.get(part.name) ?? []) reached.add(definition);
        waiting.delete(part.name);
      } else {
        if (part.otherwise) reached.add(part.otherwise);
        if (live.has(part.name)) reached.add(part.code);
        else waiting.set(part.name, [...(waiting.get(part.name) ?? []), part.code]);
      }
    }
  }
  return live;
}
