import { runtime } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import { STRING } from "../../ir/types.js";
import { caseOf } from "../control/conditional.js";
import type { CallSite, ScalarFunction } from "../definition.js";
import { notDistinct } from "../operators/comparison.js";
import { scalar } from "../scalar.js";
import { BYTES, invoke, isFlink, requireConstant } from "../shorthand.js";

const CHARSETS = ["UTF-8", "US-ASCII", "ISO-8859-1", "UTF-16", "UTF-16BE", "UTF-16LE"];

function charsetArgument(charset: Expression): Expression {
  const name = requireConstant(charset, "the charset").toUpperCase();
  if (!CHARSETS.includes(name))
    reject(
      "unsupported",
      `the charset ${name} is not supported`,
      charset.span,
      `use one of ${CHARSETS.join(", ")}`,
    );
  return literal(name, STRING, charset.span);
}

export const encode = scalar({
  name: "ENCODE",
  summary:
    "The bytes of `text` in a charset. A character that it lacks is `?` in Flink, and an error in Spark.",
  examples: [["ENCODE('é', 'ISO-8859-1')", '"6Q=="']],
  parameters: { text: STRING, charset: STRING },
  coerce: ({ text, charset }) => [text, charsetArgument(charset)],
  returns: BYTES,
  canFail: (_, { dialect }) => !isFlink(dialect),
  emit: ({ text, charset }, { dialect, where }) =>
    invoke(runtime.encodeCharset, text, charset, isFlink(dialect) ? undefined : where),
});

const decodeBytes = scalar({
  name: "DECODE",
  summary: "The text that bytes spell in a charset.",
  examples: [["DECODE(UNHEX('E9'), 'ISO-8859-1')", '"é"']],
  parameters: { data: BYTES, charset: STRING },
  coerce: ({ data, charset }) => [data, charsetArgument(charset)],
  returns: STRING,
  canFail: (_, { dialect }) => !isFlink(dialect),
  emit: ({ data, charset }, { dialect, where }) =>
    invoke(runtime.decodeCharset, data, charset, isFlink(dialect) ? undefined : where),
});

/** Oracle's DECODE, in which NULL matches NULL. */
function decodeAsCase([subject, ...rest]: readonly Expression[], site: CallSite): Expression {
  const branches = rest.flatMap((then, i) =>
    i % 2 === 1 ? [{ when: notDistinct.resolve([subject!, rest[i - 1]!], site), then }] : [],
  );
  return caseOf(branches, rest.length % 2 === 1 ? rest.at(-1) : undefined, "DECODE", site);
}

export const decode: ScalarFunction = {
  ...decodeBytes,
  summary: `${decodeBytes.summary} Spark's \`decode(value, search, result, ... [, otherwise])\` is a CASE.`,
  examples: [...decodeBytes.examples, ["decode(2, 1, 'one', 2, 'two', '?')", '"two"', "spark"]],
  resolve: (args, site) =>
    (args.length > 2 && !isFlink(site.dialect) ? decodeAsCase : decodeBytes.resolve)(args, site),
};
