import type { HelperName } from "#helper-names";

/** A variable, function, label or type of the generated code. Reading one keeps its definition alive. */
interface Mention {
  readonly kind: "read" | "target";
  readonly name: string;
}

/** A declaration of templates/, which the module then holds. */
interface HelperReference {
  readonly kind: "helper";
  readonly name: HelperName;
}

/** A property whose value is a variable. It is printed once if the two end up with one name. */
interface Shorthand {
  readonly kind: "shorthand";
  readonly key: string;
  readonly value: Name;
}

/** The nodes that statement.ts builds. */
export type Statement =
  /** A declaration or an assignment. It gives way to `otherwise` if nothing reads the name. */
  | {
      readonly kind: "definition";
      readonly name: string;
      readonly code: Fragment;
      readonly otherwise: Fragment | undefined;
    }
  | {
      readonly kind: "if";
      readonly test: Fragment;
      /** The test has no effect, so the whole statement can go once its arms are empty. */
      readonly isPure: boolean;
      readonly then: Fragment;
      readonly otherwise: Fragment | undefined;
    }
  /** A loop, a function or a block, with its header. Names that are only mentioned inside are free outside. */
  | { readonly kind: "block"; readonly code: Fragment }
  /** A `return`, `break` or `continue`. */
  | { readonly kind: "jump"; readonly code: Fragment }
  | { readonly kind: "sequence"; readonly statements: readonly Fragment[] };

export type Part = string | Fragment | Mention | HelperReference | Shorthand | Statement;

/** A piece of TypeScript, as a tree. It is not a string, so that text from SQL can't be mistaken for code. */
export interface Fragment {
  readonly kind: "fragment";
  readonly parts: readonly Part[];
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

export function fragment(parts: Fragment["parts"]): Fragment {
  return { kind: "fragment", parts };
}

export function toFragment(value: Interpolated): Fragment {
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

export const NOTHING = fragment([]);

/** The helpers of templates/, as in ts`${runtime.parseInteger}(${text})`. */
export const runtime = new Proxy({} as Readonly<Record<HelperName, Fragment>>, {
  get: (_, name) => fragment([{ kind: "helper", name: name as HelperName }]),
});

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

export function identifier(name: string): Name {
  if (!IDENTIFIER.test(name)) throw new Error(`Not an identifier: ${name}`);
  return { kind: "fragment", parts: [{ kind: "read", name }], name };
}

/** The name where it is declared or assigned, which does not count as reading it. */
export function target(name: Name): Fragment {
  return fragment([{ kind: "target", name: name.name }]);
}

/** A key in a type. */
export function propertyName(name: string): Fragment {
  return fragment([IDENTIFIER.test(name) ? name : quote(name)]);
}

export function member(object: Interpolated, name: string): Fragment {
  return IDENTIFIER.test(name) ? ts`${object}.${propertyName(name)}` : ts`${object}[${name}]`;
}

export function objectLiteral(entries: readonly (readonly [string | Name, Fragment])[]): Fragment {
  const properties = entries.map(([name, value]) => {
    // Only as a computed key is `__proto__` an ordinary property.
    if (typeof name !== "string" || name === "__proto__") return ts`[${name}]: ${value}`;
    return "name" in value && IDENTIFIER.test(name)
      ? fragment([{ kind: "shorthand", key: name, value: value as Name }])
      : ts`${propertyName(name)}: ${value}`;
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
