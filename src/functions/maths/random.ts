import { littleEndianBytes, murmurHashOf } from "../../../templates/values/hashes.js";
import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { OPTIONS } from "../../code/options.js";
import { heldValue, orNull, type Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { constantOf, literal, type Expression } from "../../ir/expression.js";
import { arrayOf, BIGINT, DOUBLE, INT, NULL, nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { unify } from "../coercion.js";
import type { EmitContext, ScalarFunction } from "../definition.js";
import { add, multiply, subtract } from "../operators/arithmetic.js";
import {
  ANY,
  ANY_ARRAY,
  bindArguments,
  nameArguments,
  optional,
  type Named,
  type Parameters,
} from "../parameters.js";
import { macro, scalar, type ScalarDefinition } from "../scalar.js";
import { FLINK_ONLY, isFlink, SPARK_ONLY } from "../shorthand.js";
import { numberArgument } from "./number-argument.js";

interface VolatileDefinition<Declared extends Parameters> extends ScalarDefinition<Declared> {
  readonly isSeeded?: (argumentCount: number) => boolean;
  readonly emit: (args: Named<Declared, Value>, context: EmitContext) => Fragment;
}

/** A volatile call gets its place in the script as a last argument, so that no two calls count as the same expression. */
function volatile<const Declared extends Parameters>(
  definition: VolatileDefinition<Declared>,
): ScalarFunction {
  const typed = scalar(definition);
  return {
    ...typed,
    isVolatile: true,
    isSequential: (args) => definition.isSeeded?.(args.length - 1) ?? false,
    resolve(args, site) {
      const call = typed.resolve(args, site) as Expression & { kind: "call" };
      return { ...call, args: [...call.args, literal(site.span.start, INT, site.span)] };
    },
    emit(args, context) {
      const { scope, hint, type, present } = context;
      const code = definition.emit(nameArguments(definition.parameters, args.slice(0, -1)), context);
      return heldValue(scope.constant(hint, orNull({ type, present, code }, scope)), type);
    },
  };
}

function requireInteger(argument: Expression, what: string, least = -Infinity): Expression {
  const value = constantOf(argument);
  return (typeof value === "number" || typeof value === "bigint") && value >= least
    ? argument
    : reject(
        "unsupported",
        `${what} must be a constant${least > -Infinity ? ` of ${least} or more` : ""}`,
        argument.span,
      );
}

const SEEDED = {
  parameters: { seed: optional(BIGINT) },
  coerce: ({ seed }: { readonly seed: Expression | undefined }) =>
    seed ? [requireInteger(seed, "the seed")] : [],
  isSeeded: (count: number) => count === 1,
  returns: DOUBLE,
};

/** The engine's own generator, as it starts on the first partition. */
function seededBits(seed: Value, { dialect }: EmitContext): Fragment {
  if (isFlink(dialect)) return ts`${runtime.congruentialBits}(${seed})`;
  const bytes = littleEndianBytes(seed.constant as number | bigint, 8).reverse();
  const low = murmurHashOf([bytes], 0x3c074a61);
  return ts`${runtime.xorShiftBits}(${(BigInt(murmurHashOf([bytes], low) >>> 0) << 32n) + BigInt(low >>> 0)})`;
}

/** A function that gives numbers from 0 up to 1. Each call with a seed has its own. */
function source(seed: Value | undefined, context: EmitContext): Fragment {
  const { scope } = context;
  return seed
    ? scope.root.constant("seeded", ts`${runtime.doublesOf}(${seededBits(seed, context)})`)
    : scope.shared("random", ts`${OPTIONS}.random ?? Math.random`);
}

export const rand = volatile({
  name: "RAND",
  aliases: ["RANDOM"],
  ...SEEDED,
  summary: "A random DOUBLE from 0 up to 1, drawn for each row. A seed gives the engine's own sequence.",
  examples: [["RAND() BETWEEN 0 AND 1", "true"]],
  emit: ({ seed }, context) => ts`${source(seed, context)}()`,
});

export const normal = volatile({
  name: "RANDN",
  ...SPARK_ONLY,
  ...SEEDED,
  summary: "A random DOUBLE from the standard normal distribution.",
  examples: [["round(randn(1), 2)", "1.68"]],
  emit: ({ seed }, context) =>
    ts`${context.scope.root.constant("normal", ts`${runtime.normalsOf}(${source(seed, context)})`)}()`,
});

export const randomInteger: ScalarFunction = {
  ...volatile({
    name: "RAND_INTEGER",
    ...FLINK_ONLY,
    summary: "A random INT from 0 up to the constant `bound`.",
    examples: [["RAND_INTEGER(1, 10)", "5"]],
    parameters: { seed: INT, bound: optional(INT) },
    coerce: ({ seed, bound }) => [
      ...(bound ? [requireInteger(seed, "the seed")] : []),
      requireInteger(bound ?? seed, "the bound", 1),
    ],
    isSeeded: (count) => count === 2,
    returns: INT,
    emit: ({ seed: first, bound }, context) =>
      bound
        ? ts`${runtime.drawBelow}(${context.scope.root.constant("seeded", seededBits(first, context))}, ${bound})`
        : ts`Math.floor(${source(undefined, context)}() * ${first})`,
  }),
  signature: "[seed,] bound",
};

export const uniform = macro({
  name: "UNIFORM",
  ...SPARK_ONLY,
  summary: "A random number from `least` up to `most`, of their type.",
  examples: [["uniform(0, 10, 1)", "6"]],
  parameters: { least: ANY, most: ANY, seed: optional(BIGINT) },
  expand({ least, most, seed }, site) {
    const { args, type } = unify(
      [least, most].map((each) => numberArgument(each, "UNIFORM", site)),
      "UNIFORM",
      site,
    );
    const [from, to] = bindArguments("UNIFORM", { least: DOUBLE, most: DOUBLE }, args, site);
    const part = multiply.resolve(
      [subtract.resolve([to!, from!], site), rand.resolve(seed ? [seed] : [], site)],
      site,
    );
    return castTo(add.resolve([from!, part], site), type, site);
  },
});

export const randomText = volatile({
  name: "RANDSTR",
  ...SPARK_ONLY,
  summary: "A constant number of random letters and digits.",
  examples: [["length(randstr(8))", "8"]],
  parameters: { length: INT, seed: optional(BIGINT) },
  coerce: ({ length, seed }) => [requireInteger(length, "the length", 0), ...SEEDED.coerce({ seed })],
  isSeeded: (count) => count === 2,
  returns: STRING,
  emit({ length, seed }, context) {
    const pick = seed
      ? ts`Math.abs((${context.scope.root.constant("seeded", seededBits(seed, context))}(32) | 0) % 62)`
      : ts`Math.floor(${source(undefined, context)}() * 62)`;
    return ts`${runtime.drawText}(() => ${pick}, ${length})`;
  },
});

export const shuffle = volatile({
  name: "SHUFFLE",
  ...SPARK_ONLY,
  summary: "The array in a random order.",
  examples: [["sort_array(shuffle(array(2, 1, 3)))", "[1,2,3]"]],
  parameters: { array: ANY_ARRAY },
  returns: ({ array }) => nullable(array.type, false),
  emit: ({ array }, context) => ts`${runtime.shuffled}(${array}, ${source(undefined, context)})`,
});

export const uuid = volatile({
  name: "UUID",
  summary: "A random UUID, drawn for each row.",
  examples: [["UUID() = UUID()", "false"]],
  parameters: {},
  returns: STRING,
  emit: () => ts`${runtime.drawUuid}(${OPTIONS}.random)`,
});

export const rowMemory = volatile({
  name: "ROW MEMORY",
  ...SPARK_ONLY,
  hidden: true,
  summary: "An empty list, made anew wherever RAND() would be drawn.",
  examples: [],
  parameters: {},
  returns: arrayOf(NULL),
  emit: () => ts`[] as unknown[]`,
});
