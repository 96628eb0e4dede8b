import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { BIGINT, INT, nullable } from "../../ir/types.js";
import { unify } from "../coercion.js";
import type { Example, ScalarFunction } from "../definition.js";
import { INTEGER } from "../parameters.js";
import { scalar } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";

function bitwise(name: string, symbol: Fragment, result: string): ScalarFunction {
  return scalar({
    name,
    ...SPARK_ONLY,
    hidden: true,
    summary: "Combines two integers bit by bit.",
    examples: [[`6 ${name} 3`, result]],
    parameters: { left: INTEGER, right: INTEGER },
    coerce: ({ left, right }, site) => unify([left, right], `\`${name}\``, site).args,
    returns: ({ left }) => nullable(left.type, false),
    emit: ({ left, right }, { type }) =>
      type.kind === "bigint"
        ? ts`${runtime.toLong}(BigInt(${left}) ${symbol} BigInt(${right}))`
        : ts`(${left} ${symbol} ${right})`,
  });
}

function shift(
  [name, operator]: readonly [string, string],
  summary: string,
  example: Example,
  symbol: Fragment,
  isUnsigned = false,
): ScalarFunction {
  return scalar({
    name,
    aliases: [operator],
    ...SPARK_ONLY,
    summary,
    examples: [example],
    parameters: { number: INTEGER, bits: INT },
    returns: ({ number }) => (number.type.kind === "bigint" ? BIGINT : INT),
    emit({ number, bits }, { type }) {
      if (type.kind === "int")
        return isUnsigned ? ts`((${number} >>> ${bits}) | 0)` : ts`(${number} ${symbol} ${bits})`;
      const long = isUnsigned ? ts`BigInt.asUintN(64, BigInt(${number}))` : ts`BigInt(${number})`;
      return ts`${runtime.wrapLong}(${long} ${symbol} BigInt(${bits} & 63))`;
    },
  });
}

const complement = scalar({
  name: "~",
  ...SPARK_ONLY,
  hidden: true,
  summary: "Flips each bit of an integer.",
  examples: [["~6", "-7"]],
  parameters: { operand: INTEGER },
  returns: ({ operand }) => nullable(operand.type, false),
  emit: ({ operand }, { type }) =>
    type.kind === "bigint" ? ts`${runtime.subtractLongs}(-1, ${operand})` : ts`(~${operand})`,
});

export const bitFunctions = [
  complement,
  bitwise("&", ts`&`, "2"),
  bitwise("|", ts`|`, "7"),
  bitwise("^", ts`^`, "5"),
  shift(["SHIFTLEFT", "<<"], "Shifts an integer's bits up.", ["shiftleft(1, 4)", "16"], ts`<<`),
  shift(
    ["SHIFTRIGHT", ">>"],
    "Shifts an integer's bits down, keeping its sign.",
    ["shiftright(-16, 2)", "-4"],
    ts`>>`,
  ),
  shift(
    ["SHIFTRIGHTUNSIGNED", ">>>"],
    "Shifts an integer's bits down, with zeros coming in.",
    ["shiftrightunsigned(-1, 28)", "15"],
    ts`>>`,
    true,
  ),
];
