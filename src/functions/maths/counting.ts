import { runtime, ts } from "../../code/fragment.js";
import { BIGINT, DOUBLE, INT, INTEGER_BITS, nullable, type IntegerKind } from "../../ir/types.js";
import { INTEGER } from "../parameters.js";
import { scalar } from "../scalar.js";
import { MAY_FAIL, SPARK_ONLY } from "../shorthand.js";

export const factorial = scalar({
  name: "FACTORIAL",
  ...SPARK_ONLY,
  summary: "The factorial of 0 to 20, and else NULL.",
  examples: [["factorial(5)", "120"]],
  parameters: { n: INT },
  returns: nullable(BIGINT),
  emit: ({ n }) => ts`${runtime.factorialOf}(${n})`,
});

export const bitGet = scalar({
  name: "BIT_GET",
  aliases: ["GETBIT"],
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "One bit of an integer, counted from 0 at the low end.",
  examples: [["bit_get(4, 2)", "1"]],
  parameters: { number: INTEGER, position: INT },
  returns: { kind: "tinyint", nullable: false },
  emit: ({ number, position }, { where }) =>
    ts`${runtime.bitAt}(${number}, ${position}, ${INTEGER_BITS[number.type.kind as IntegerKind]}, ${where})`,
});

export const widthBucket = scalar({
  name: "WIDTH_BUCKET",
  ...SPARK_ONLY,
  summary:
    "Which of `count` equal buckets from `low` to `high` holds `x`, from 1. Outside them: 0 or `count` + 1.",
  examples: [["width_bucket(5.3, 0, 10, 5)", "3"]],
  parameters: { x: DOUBLE, low: DOUBLE, high: DOUBLE, count: INT },
  returns: nullable(BIGINT),
  emit: ({ x, low, high, count }) => ts`${runtime.bucketOf}(${x}, ${low}, ${high}, ${count})`,
});

export const bitCount = scalar({
  name: "BIT_COUNT",
  ...SPARK_ONLY,
  summary: "How many bits are set in an integer, taken as a BIGINT.",
  examples: [["bit_count(7)", "3"]],
  parameters: { number: INTEGER },
  returns: INT,
  emit: ({ number }) => ts`${runtime.unsignedDigits}(${number}, 2, 64).replaceAll("0", "").length`,
});
