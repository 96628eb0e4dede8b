import { join, runtime, ts } from "../../code/fragment.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull } from "../../code/value.js";
import { anyNullable } from "../../ir/expression.js";
import { isFloating, nullable } from "../../ir/types.js";
import { unify } from "../coercion.js";
import type { ScalarFunction } from "../definition.js";
import { comparator, compareCode, hasNativeOrder, requireOrder } from "../ordering.js";
import { ANY, repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { isFlink } from "../shorthand.js";

const MOST_NESTED = 8;

function extreme(name: string, direction: 1 | -1, result: string): ScalarFunction {
  return scalar({
    name,
    summary: `The ${name.toLowerCase()} value. A NULL makes the result NULL in Flink, and is skipped in Spark.`,
    examples: [[`${name}(1, 3, 2)`, result]],
    parameters: { value: repeated(ANY) },
    coerce: ({ value }, site) =>
      unify(
        value.map((each) => requireOrder(each, name)),
        name,
        site,
      ).args,
    returns: ({ value }, site) =>
      nullable(
        unify(value, name, site).type,
        isFlink(site.dialect) ? anyNullable(value) : value.every(({ type }) => type.nullable),
      ),
    handlesNull: true,
    emit({ value }, { dialect, scope, type, present }) {
      const values = value.map((each) => orNull(each));
      const order = comparator(scope.name, (a, b) => compareCode(type, a, b, scope.name));
      const item = typeSyntax(nullable(type, false));
      // Numbers need neither an array nor a comparator.
      const found =
        (hasNativeOrder(type) || isFloating(type)) && values.length > 1 && values.length <= MOST_NESTED
          ? values.reduce(
              (a, b) => ts`${direction > 0 ? runtime.greaterOf : runtime.lesserOf}<${item}>(${a}, ${b})`,
            )
          : ts`${runtime.extremeOf}<${item}>([${join(values)}], ${direction}, ${order})`;
      if (!type.nullable) return ts`${found}!`;
      return isFlink(dialect) ? { type, present, code: ts`${found}!` } : found;
    },
  });
}

export const extremes = [extreme("GREATEST", 1, "3"), extreme("LEAST", -1, "1")];
