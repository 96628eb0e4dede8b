import { objectLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import type { ByteSpan, InputNames, Value } from "../../code/value.js";
import { rejectsRepeatedPairs, type Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import { mapOf, nullable, STRING } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { utf8Length } from "../spans/span-match.js";
import { checkRegex, regexArgument, regexDelimiter, type Delimiter } from "./delimiter.js";
import { listPieces, suitsBytes } from "./text-access.js";

/** Code for the entries of a text, repeated keys included. */
export function entriesCode(
  text: Value,
  pairs: Value,
  separator: Value,
  context: Pick<EmitContext, "dialect" | "scope" | "where">,
): Fragment {
  const { keepsTrailingPairs, emptyValueIsNull } = context.dialect.strToMap;
  const entries = emptyValueIsNull
    ? runtime.lenientEntries
    : keepsTrailingPairs
      ? runtime.sparkEntries
      : runtime.flinkEntries;
  return ts`${entries}(${text}, ${regexArgument(pairs, context)}, ${regexArgument(separator, context)})`;
}

/** Declares a list to be filled with the pairs of a span. */
export function declarePairList(
  scope: Scope,
  { buffer }: InputNames,
  hint: string,
  pairs: Delimiter,
  separator: Delimiter,
  dialect: Dialect,
): Name {
  const { keepsTrailingPairs, emptyTextIsEmptyMap, emptyValueIsNull } = dialect.strToMap;
  const syntax = objectLiteral([
    ["gap", ts`${pairs.kind === "text" ? utf8Length(pairs.text) : 1}`],
    ["separator", ts`${runtime.toUtf8}(${separator.text})`],
    ...Object.entries({ keepsTrailingPairs, emptyTextIsEmptyMap, emptyValueIsNull }).map(
      ([name, flag]) => [name, ts`${flag}`] as const,
    ),
  ]);
  return scope.root.constant(`${hint} pairs`, ts`${runtime.createPairList}(${buffer}, ${syntax})`);
}

/** The map as a list of spans, where the text is still in bytes and the delimiters are plain. */
function asPairList(span: ByteSpan, pairs: Delimiter, separator: Delimiter, context: EmitContext): Value {
  const { scope, dialect, present, type, hint, where } = context;
  const { input, start } = span;
  const list = declarePairList(scope, input, hint, pairs, separator, dialect);
  scope.when(present, (body) => {
    body.add(ts`${runtime.fillPairs}(${list}, ${start}, ${listPieces(scope, span, pairs)});`);
    if (!rejectsRepeatedPairs(dialect)) return;
    body.add(
      ifThen(ts`${list}.repeated !== null`, ts`${runtime.failRepeatedKey}(${list}.repeated, ${where});`),
    );
  });
  return {
    type,
    present,
    code: ts`${runtime.decodePairs}(${list})`,
    pairs: { input, list },
    hint,
  };
}

export function plainRegex({ constant }: Value): Delimiter | undefined {
  return typeof constant === "string" ? regexDelimiter(constant) : undefined;
}

export function hasColumnDelimiter(...delimiters: (Expression | undefined)[]): boolean {
  return delimiters.some((delimiter) => delimiter?.kind !== "literal");
}

export const strToMap = scalar({
  name: "STR_TO_MAP",
  summary:
    "A map of the pairs in `text`. Both delimiters are Java regexes: by default `,` and `=` in Flink, `,` and `:` in Spark.",
  examples: [
    ["STR_TO_MAP('a=1,b,a=2')", '{"a":"2","b":null}', "flink"],
    ["str_to_map('a:1,b:')", '{"a":"1","b":""}', "spark"],
    ["STR_TO_MAP('a=1; b=2', '; *', '=')", '{"a":"1","b":"2"}'],
  ],
  parameters: { text: STRING, pairs: optional(STRING), separator: optional(STRING) },
  coerce({ text, pairs, separator }, site) {
    const { dialect, span } = site;
    if (pairs && !separator && dialect.name === "flink") {
      reject(
        "argument-count",
        "Flink's STR_TO_MAP takes both delimiters or neither",
        span,
        "add the separator, as in '='",
      );
    }
    const delimiters = [
      pairs ?? literal(",", STRING, span),
      separator ?? literal(dialect.strToMap.separator, STRING, span),
    ];
    return [text, ...delimiters.map((delimiter) => checkRegex(delimiter, site))];
  },
  // Flink declares the result and its keys nullable, though neither is NULL for present arguments.
  returns: (_, { dialect }) =>
    nullable(mapOf(nullable(STRING, dialect.name === "flink"), nullable(STRING)), dialect.name === "flink"),
  canFail: ({ pairs, separator }, { dialect }) =>
    rejectsRepeatedPairs(dialect) || hasColumnDelimiter(pairs, separator),
  acceptsSpans: true,
  emit({ text, pairs, separator }, context) {
    const [between, within] = [plainRegex(pairs!), plainRegex(separator!)];
    if (text.span && between && suitsBytes(between) && within?.kind === "text")
      return asPairList(text.span, between, within, context);
    const entries = entriesCode(text, pairs!, separator!, context);
    return rejectsRepeatedPairs(context.dialect)
      ? ts`${runtime.uniqueMap}(${entries}, ${context.where})`
      : ts`new Map(${entries})`;
  },
});
