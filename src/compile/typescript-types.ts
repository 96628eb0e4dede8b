import { TypeFlags, type Node, type Type } from "ts-morph";
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  DOUBLE,
  mapOf,
  nullable,
  rowOf,
  STRING,
  type SqlType,
} from "../ir/types.js";

/** A TypeScript type that no SQL type stands for. */
export class Untranslatable extends Error {
  constructor(
    type: string,
    readonly hint: string,
  ) {
    super(type);
  }
}

const CHOICES = "use string, number, bigint, boolean, Uint8Array, or arrays, Maps and objects of those";
const ADVICE: Readonly<Record<string, string>> = {
  Promise: "a query can't wait, so the function must not be async",
  Date: "use a string such as '2024-02-29 13:05:09', and CAST it",
};
const ITERABLE = /^(?:Generator|Iterable|IterableIterator|IteratorObject|\w+Iterator|(?:Readonly)?Set)$/;

const PRIMITIVES = [
  { like: TypeFlags.StringLike, whole: TypeFlags.String, sql: STRING },
  { like: TypeFlags.NumberLike, whole: TypeFlags.Number, sql: DOUBLE },
  { like: TypeFlags.BigIntLike, whole: TypeFlags.BigInt, sql: BIGINT },
  { like: TypeFlags.BooleanLike, whole: TypeFlags.Boolean, sql: BOOLEAN },
];

const nameOf = (type: Type): string => type.getSymbol()?.getName() ?? "";
const membersOf = (type: Type): Type[] => (type.isUnion() ? type.getUnionTypes() : [type]);

export const takesNull = (type: Type): boolean => membersOf(type).some((each) => each.isNull());
export const takesUndefined = (type: Type): boolean => membersOf(type).some((each) => each.isUndefined());

/** The type of what a generator or another iterable gives. Undefined for an array, and for anything else. */
export function yieldedBy(type: Type): Type | undefined {
  const present = type.getNonNullableType();
  return ITERABLE.test(nameOf(present)) && !nameOf(present).startsWith("Async")
    ? present.getTypeArguments()[0]
    : undefined;
}

/** The SQL type of what a function takes, or of what it gives. It may give `undefined`, and narrower types. */
export function sqlTypeOf(
  type: Type,
  at: Node,
  side: "takes" | "gives",
  outer: readonly Type[] = [],
): SqlType {
  const refuse = (hint: string): never => {
    throw new Untranslatable(type.getText(at), hint);
  };
  if (type.isAny() || type.isUnknown()) refuse("write its type out; the types of packages are not read");
  if (outer.includes(type)) refuse("a type can't contain itself");
  const present = type.getNonNullableType();
  const inner = (part: Type): SqlType => sqlTypeOf(part, at, side, [...outer, type]);

  function presentType(): SqlType {
    const primitive = PRIMITIVES.find(({ like }) =>
      membersOf(present).every((each) => each.getFlags() & like),
    );
    if (primitive) {
      const isTooNarrow = side === "takes" && !(present.getFlags() & primitive.whole);
      return isTooNarrow ? refuse("SQL may pass other values, so take a wider type") : primitive.sql;
    }
    const name = nameOf(present);
    const [first, second] = present.getTypeArguments();
    if (name === "Uint8Array" || (name === "Buffer" && side === "gives"))
      return { kind: "bytes", nullable: false };
    if (name === "Array" || name === "ReadonlyArray") return arrayOf(inner(first!));
    if (name === "Map" || name === "ReadonlyMap") return mapOf(inner(first!), inner(second!));
    if (present.getStringIndexType()) refuse("use a Map");
    const fields = present
      .getProperties()
      .map((each) => [each.getName(), each.getTypeAtLocation(at)] as const);
    const isData = fields.every(([, field]) => field.getCallSignatures().length === 0);
    // TypeScript gives the objects of a union the same fields where it has inferred them.
    const isRecord = membersOf(present).every((each) => each.isObject() || each.isIntersection());
    if (!isRecord || !isData || fields.length === 0)
      refuse(Object.hasOwn(ADVICE, name) ? ADVICE[name]! : CHOICES);
    return rowOf(fields.map(([field, part]) => ({ name: field, type: inner(part) })));
  }
  return nullable(presentType(), takesNull(type) || (side === "gives" && takesUndefined(type)));
}
