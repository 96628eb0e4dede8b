import { join, member, runtime, ts, type Fragment } from "../code/fragment.js";
import { createNamer, type Namer } from "../code/names.js";
import { arrow, passNull } from "../code/nested.js";
import { representationOf, toCanonical } from "../code/representations/canonical.js";
import { block } from "../code/statement.js";
import { reject } from "../ir/diagnostic.js";
import type { Expression } from "../ir/expression.js";
import { isCalendar } from "../ir/interval-types.js";
import type { SortKey } from "../ir/plan.js";
import {
  containsType,
  isFloating,
  isInteger,
  isNested,
  isVariant,
  nullable,
  typeName,
  type SqlType,
} from "../ir/types.js";

/** Code for a number whose sign orders two present values. */
export function compareCode(type: SqlType, a: Fragment, b: Fragment, name: Namer): Fragment {
  switch (type.kind) {
    case "tinyint":
    case "smallint":
    case "int":
      return ts`(${a} - ${b})`;
    case "null":
    case "boolean":
      return ts`(Number(${a}) - Number(${b}))`;
    case "bytes":
      return ts`${runtime.compareLists}(${a}, ${b}, ${runtime.compareNumbers})`;
    case "array":
      return ts`${runtime.compareLists}(${a}, ${b}, ${comparator(name, (x, y) => compareWithNulls(type.element, x, y, -1, name))})`;
    case "row": {
      const fields = type.fields.map((field) =>
        compareWithNulls(field.type, member(a, field.name), member(b, field.name), -1, name),
      );
      return ts`(${join(fields, ts` || `)})`;
    }
    case "map":
      throw new Error("Maps have no order");
    default:
      return ts`${namedComparator(type)!}(${a}, ${b})`;
  }
}

/** Whether `<` orders the values of a type. */
export function hasNativeOrder(type: SqlType): boolean {
  const representation = representationOf(type);
  return representation ? !representation.compare : isInteger(type);
}

function namedComparator(type: SqlType): Fragment | undefined {
  if (hasNativeOrder(type) || isFloating(type)) return runtime.compareNumbers;
  return type.kind === "string" ? runtime.compareText : representationOf(type)?.compare;
}

export function comparator(name: Namer, body: (a: Fragment, b: Fragment) => Fragment): Fragment {
  const [a, b] = [name("left"), name("right")];
  return block(ts`(${a}, ${b}) => ${body(a, b)}`);
}

/** The same for values that may be `null`, which come first if `nullOrder` is -1. */
export function compareWithNulls(
  type: SqlType,
  a: Fragment,
  b: Fragment,
  nullOrder: number,
  name: Namer,
): Fragment {
  if (!type.nullable) return compareCode(type, a, b, name);
  const compare = namedComparator(type) ?? comparator(name, (x, y) => compareCode(type, x, y, name));
  return ts`${runtime.compareNullable}(${a}, ${b}, ${nullOrder}, ${compare})`;
}

/** The same in the direction of a sort key. */
export function compareInOrder(
  type: SqlType,
  a: Fragment,
  b: Fragment,
  { descending, nullsFirst }: Omit<SortKey, "expression">,
  name: Namer,
): Fragment {
  return compareWithNulls(
    type,
    descending ? b : a,
    descending ? a : b,
    nullsFirst === descending ? 1 : -1,
    name,
  );
}

/** A value, or `null`, in a form that `===` and Map keys compare by content. Snapshots hold these texts. */
export function identityCode(type: SqlType, value: Fragment): Fragment {
  if (isCompared(type)) return value;
  // The conversion reads only its own parameters, so their names need not be unique in the function.
  const namer = createNamer([]);
  const name: Namer = (hint) => namer(`inner ${hint}`);
  const convert = toCanonical(type, name);
  const canonical =
    convert &&
    ts`${runtime.convertRow}(${value}, ${arrow(name, "value", (each) => passNull(each, nullable(type), convert))})`;
  return ts`${runtime.identityOf}(${canonical ?? value})`;
}

/** Whether JavaScript compares values of this type by content. */
export function isCompared(type: SqlType): boolean {
  return !isNested(type) && type.kind !== "bytes";
}

export function requireOrder(expression: Expression, what: string): Expression {
  if (!containsType(expression.type, (type) => type.kind === "map" || isCalendar(type) || isVariant(type)))
    return expression;
  return reject(
    "type-mismatch",
    `${what} can't order ${typeName(expression.type)}`,
    expression.span,
    isCalendar(expression.type)
      ? "use make_dt_interval or make_ym_interval"
      : "pick one value, as in m['key']",
  );
}
