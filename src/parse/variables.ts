import type { Dialect } from "../dialects/dialect.js";
import type { Problem } from "../ir/diagnostic.js";
import type { Span } from "../ir/source.js";
import { didYouMean } from "../ir/suggest.js";

export type Definitions = Readonly<Record<string, string | number | boolean>>;

/** A `${name}` in some code, and its text. It has a problem instead if it can't be filled. */
interface Filling {
  readonly span: Span;
  readonly value: string | Omit<Problem, "span">;
}

export interface Variables {
  fillings(code: string): Filling[];
  /** Takes note of a SET. Without a value, it is one that had an error. */
  set(key: string, value: string | undefined): void;
  /** Whether the only point of a SET of this key is to give a variable its value. */
  isVariable(key: string): boolean;
}

const REFERENCE = /\$\{([^\s{}]+)\}/g;
/** Hive, Spark and Impala keep variables under these, which are all one namespace here. */
const PREFIX = /^(?:hivevar|hiveconf|var|spark|sparkconf):/;
/** Spark leaves alone a prefix that it doesn't know, as in `${jndi:ldap}`. */
const FOREIGN = /^(?!env:|system:)\w+:/;
const SWITCH = "spark.sql.variable.substitute";

class Unfilled extends Error {
  constructor(readonly problem: Omit<Problem, "span">) {
    super();
  }
}

/** The variables of a script. In Spark's dialect SET defines them too, and an undefined one is an error. */
export function createVariables(definitions: Definitions, dialect: Dialect): Variables {
  const isSpark = dialect.name === "spark";
  const bare = (name: string): string => name.replace(PREFIX, "");
  const values = new Map<string, string | undefined>(
    Object.entries(definitions).map(([name, value]) => [bare(name), String(value)]),
  );
  const used = new Set<string>();

  function valueOf(reference: string, outer: readonly string[]): string {
    const name = bare(reference.slice(2, -1));
    used.add(name);
    if (outer.includes(name))
      throw new Unfilled({ code: "unknown-variable", message: `\`${name}\` is defined by itself` });
    const value = values.get(name);
    if (value !== undefined) return value.replace(REFERENCE, (inner) => valueOf(inner, [...outer, name]));
    if (!isSpark || FOREIGN.test(name)) return reference;
    throw new Unfilled({
      code: values.has(name) ? "follow-on" : "unknown-variable",
      message: `the variable \`${name}\` is not defined`,
      hint:
        didYouMean(name, values.keys()) ?? `pass --define ${name}=VALUE, or add it to "define" in the config`,
    });
  }

  return {
    fillings(code) {
      if (values.get(SWITCH)?.toLowerCase() === "false") return [];
      return [...code.matchAll(REFERENCE)].map(({ 0: reference, index }) => {
        const span = { start: index, end: index + reference.length };
        try {
          return { span, value: valueOf(reference, []) };
        } catch (error) {
          if (error instanceof Unfilled) return { span, value: error.problem };
          throw error;
        }
      });
    },
    set: (key, value) => void (isSpark && values.set(bare(key), value)),
    isVariable: (key) =>
      isSpark && (PREFIX.test(key) || !key.includes(".") || key === SWITCH || used.has(key)),
  };
}
