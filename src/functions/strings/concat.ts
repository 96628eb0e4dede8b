import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import { ALWAYS, NEVER } from "../../code/test.js";
import { orNull, type Value } from "../../code/value.js";
import { literal } from "../../ir/expression.js";
import { arrayOf, nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { ANY, bindArguments, repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { offset, utf8Length } from "../spans/span-match.js";
import { buildText, cutSpan, encodableText, pieceOf, type Piece } from "../spans/span-values.js";

/** A longer chain of `+` would overflow the formatter's stack. */
const LONGEST_CHAIN = 30;

export function concatenated(parts: readonly (Value | Fragment)[]): Fragment {
  return parts.length > LONGEST_CHAIN ? ts`[${join(parts)}].join("")` : ts`(${join(parts, ts` + `)})`;
}

export const concat = scalar({
  name: "CONCAT",
  aliases: ["||"],
  summary: "Joins strings, as `||` does. NULL if any of them is.",
  examples: [["CONCAT('a', '=', '1')", '"a=1"']],
  parameters: { text: repeated(STRING) },
  returns: STRING,
  fold: ({ text }) => text.join(""),
  emit: ({ text }) => concatenated(text),
  emitOnSpans({ text }, context) {
    const { input } = text.find(({ span }) => span)!.span!;
    const pieces = text.flatMap((part) => pieceOf(context.scope, input, part) ?? []);
    return pieces.length < text.length ? undefined : buildText(input, pieces, concatenated(text), context);
  },
});

export const concatWs = scalar({
  name: "CONCAT_WS",
  summary: "Joins strings with `separator`, leaving out the NULLs. Spark takes arrays of strings too.",
  examples: [
    ["CONCAT_WS(';', 'a', CAST(NULL AS STRING), '')", '"a;"'],
    ["concat_ws(';', array('a', NULL), 1)", '"a;1"', "spark"],
  ],
  parameters: { separator: STRING, text: repeated(ANY, 0) },
  coerce: ({ separator, text }, site) => [
    separator,
    ...(text.length > 0 ? text : [literal(null, STRING, site.span)]).flatMap((part) =>
      part.type.kind === "array" && site.dialect.stringCoercion !== "strict"
        ? [castTo(part, arrayOf(nullable(STRING)), site)]
        : bindArguments("CONCAT_WS", { text: STRING }, [part], site),
    ),
  ],
  // Flink declares the result nullable, whatever the separator.
  returns: ({ separator }, { dialect }) =>
    nullable(STRING, separator.type.nullable || dialect.name === "flink"),
  handlesNull: true,
  emit({ separator, text }, { type }) {
    const parts = text.map((part) =>
      part.type.kind === "array"
        ? ts`...(${part.present === ALWAYS ? part : part.present === NEVER ? ts`[]` : ts`${part.present.no} ? [] : ${part}`})`
        : orNull(part),
    );
    return {
      type,
      present: separator.present,
      code: ts`${runtime.joinPresent}([${join(parts)}], ${separator})`,
    };
  },
  emitOnSpans({ separator, text }, context) {
    const { scope, type, hint } = context;
    const gap = encodableText(separator);
    const input = text.find(({ span }) => span)?.span!.input;
    if (!input || gap === undefined) return undefined;
    const pieces: Piece[] = [];
    // Each part comes after a separator, and the first of those is then cut off.
    for (const part of text.filter(({ present }) => present !== NEVER)) {
      const piece = pieceOf(scope, input, part);
      if (!piece) return undefined;
      const when = part.present;
      pieces.push({ ...pieceOf(scope, input, separator)!, when }, { ...piece, when });
    }
    const result = { scope, type, hint, present: ALWAYS };
    const span = buildText(input, pieces, undefined, { ...result, hint: `${hint} parts` })?.span;
    return (
      span &&
      cutSpan(span, { start: ts`Math.min(${offset(span.start, utf8Length(gap))}, ${span.end})` }, result)
    );
  },
});
