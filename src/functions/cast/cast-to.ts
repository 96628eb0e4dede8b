import { decimalText, parseDecimal } from "../../../templates/values/decimal.js";
import type { Semantics } from "../../dialects/session.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Constant, type Expression } from "../../ir/expression.js";
import { INTEGER_BITS, isInteger, isNested, nullable, typeName, type SqlType } from "../../ir/types.js";
import { castEffects, lenientRules } from "./conversion.js";

/** An expression as another type. Whether the result can be NULL is inferred, whatever `type` says. */
export function castTo(
  operand: Expression,
  type: SqlType,
  { dialect, session }: Semantics,
  name: "CAST" | "TRY_CAST" = "CAST",
  span = operand.span,
): Expression {
  const from = operand.type;
  const same = typeName(nullable(from), true) === typeName(nullable(type), true);
  const loosens = from.kind === "string" && typeName(type) === "STRING";
  if (same || loosens) return operand;
  const constant = operand.kind === "literal" ? convertConstant(operand.value, from, type) : undefined;
  if (constant !== undefined) return literal(constant, type, span);

  const cast = castEffects(from, type, {
    dialect: name === "CAST" ? dialect : lenientRules(dialect),
    session,
  });
  if (!cast) {
    const hint = isNested(from) && !isNested(type) ? "pick one element, as in m['key'] or a[1]" : undefined;
    reject("type-mismatch", `can't cast ${typeName(from)} to ${typeName(type)}`, span, hint);
  }
  const { yieldsNull, canFail } = cast;
  return {
    kind: "call",
    name,
    args: [operand],
    type: nullable(type, from.nullable || yieldsNull),
    yieldsNull,
    canFail,
    span,
  };
}

/** The casts that widen a literal, which would otherwise clutter the output. */
function convertConstant(value: Constant, from: SqlType, to: SqlType): Constant | undefined {
  if (value === null) return null;
  if (!isInteger(from) && from.kind !== "decimal") return undefined;
  if (to.kind === "double") return Number(value);
  if (to.kind === "decimal") {
    const unscaled = parseDecimal(String(value), to.precision, to.scale);
    return unscaled === null ? undefined : decimalText(unscaled, to.scale);
  }
  return isInteger(from) && isInteger(to) && INTEGER_BITS[from.kind] <= INTEGER_BITS[to.kind]
    ? value
    : undefined;
}
