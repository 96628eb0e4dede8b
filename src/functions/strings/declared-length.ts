// Spark's CHAR(n) and VARCHAR(n). They act only as a table is read or written, and where a CHAR column is compared.
import { characterCount, padCharacters } from "../../../templates/text/characters.js";
import { runtime, type Fragment } from "../../code/fragment.js";
import { convertParts, type Conversion } from "../../code/nested.js";
import { constantText, isCall, literal, type Expression } from "../../ir/expression.js";
import {
  containsType,
  innerTypes,
  isNested,
  nullable,
  STRING,
  type SqlType,
  type TypeOf,
} from "../../ir/types.js";
import type { CallSite, EmitContext } from "../definition.js";
import { ANY } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke, MAY_FAIL, SPARK_ONLY } from "../shorthand.js";

export const hasLength = (type: SqlType): boolean => type.kind === "string" && type.length !== undefined;
const isChar = (type: SqlType): boolean => type.kind === "string" && type.padded === true;

/** Converts the strings at any depth of a value. */
function eachText(
  type: SqlType,
  convert: (type: TypeOf<"string">) => Conversion,
  context: EmitContext,
): Conversion {
  if (type.kind === "string") return convert(type);
  const parts = innerTypes(type).map((inner) => eachText(inner, convert, context));
  return isNested(type) ? convertParts(context.scope.name, type, type, parts) : undefined;
}

const padding = ({ length, padded }: TypeOf<"string">): Conversion =>
  padded ? (text) => invoke(runtime.padCharacters, text, length) : undefined;

export const padChars = scalar({
  name: "PAD CHARS",
  ...SPARK_ONLY,
  hidden: true,
  summary: "A value with each CHAR(n) of the type of `declared` filled with spaces.",
  examples: [],
  parameters: { value: ANY, declared: ANY },
  handlesNull: true,
  returns: ({ value, declared }) => nullable(declared.type, value.type.nullable),
  emit: ({ value }, context) => ({
    type: context.type,
    present: value.present,
    code: eachText(context.type, padding, context)!(value.code),
  }),
});

export const fitLengths = scalar({
  name: "FIT LENGTHS",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  hidden: true,
  summary: "A value as a column of the type of `declared` stores it. Only spaces may be cut off.",
  examples: [],
  parameters: { value: ANY, declared: ANY },
  handlesNull: true,
  returns: ({ value }) => value.type,
  emit({ value, declared }, context) {
    const fitting = (type: TypeOf<"string">): Conversion => {
      const fit = (text: Fragment): Fragment =>
        invoke(runtime.fitCharacters, text, type.length, context.where);
      return hasLength(type) ? (text) => padding(type)?.(fit(text)) ?? fit(text) : undefined;
    };
    return {
      type: context.type,
      present: value.present,
      code: eachText(declared.type, fitting, context)!(value.code),
    };
  },
});

/** A column's value as a query sees it. */
export function asDeclared(value: Expression, type: SqlType | undefined, site: CallSite): Expression {
  return type && containsType(type, isChar)
    ? padChars.resolve([value, literal(null, type, value.span)], site)
    : value;
}

/** Where a CHAR column meets only constants or other such columns, all are padded to the longest. */
export function paddedAlike(operands: readonly Expression[], site: CallSite): readonly Expression[] {
  const isCharColumn = (each: Expression): boolean =>
    isChar(each.type) && (each.kind === "column" || isCall(each, padChars.name));
  const isConstant = (each: Expression): boolean =>
    each.kind === "literal" && (each.value === null || each.type.kind === "string");
  const applies =
    operands.some(isCharColumn) && operands.every((each) => isCharColumn(each) || isConstant(each));
  if (site.dialect.name !== "spark" || !applies) return operands;
  const lengthOf = (each: Expression): number =>
    isConstant(each) ? characterCount(constantText(each) ?? "") : (each.type as TypeOf<"string">).length!;
  const length = Math.max(...operands.map(lengthOf));
  return operands.map((each) => {
    const text = constantText(each);
    if (text !== undefined) return literal(padCharacters(text, length), STRING, each.span);
    const isPadded = isConstant(each) || lengthOf(each) === length;
    return isPadded ? each : asDeclared(each, { kind: "string", length, padded: true, nullable: true }, site);
  });
}
