import type { Dialect } from "../../dialects/dialect.js";
import type { Delimiter } from "../../functions/key-value/delimiter.js";
import { splitDelimiter } from "../../functions/split/pieces.js";
import { constantOf, constantText, isCall, type Expression } from "../../ir/expression.js";

interface PlainSplit {
  readonly text: Expression;
  readonly argument: Expression;
  readonly delimiter: Delimiter;
}

/** The parts of a SPLIT that needs no regex and has no limit. */
export function asPlainSplit(expression: Expression | undefined, dialect: Dialect): PlainSplit | undefined {
  if (!expression || !isCall(expression, "SPLIT")) return undefined;
  const [text, argument, limit] = expression.args;
  const pattern = constantText(argument);
  const delimiter = pattern === undefined ? undefined : splitDelimiter(pattern, dialect);
  const most = limit ? constantOf(limit) : 0;
  return delimiter && typeof most === "number" && most <= 0
    ? { text: text!, argument: argument!, delimiter }
    : undefined;
}
