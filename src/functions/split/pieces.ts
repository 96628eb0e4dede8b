import { NOTHING, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { all, ALWAYS, NEVER, type Test } from "../../code/test.js";
import { constantValue, heldValue, hold, spanValue, type ByteSpan, type Value } from "../../code/value.js";
import { nullable, STRING } from "../../ir/types.js";
import type { TableContext, TableFunction } from "../definition.js";
import { regexDelimiter, textDelimiter, type Delimiter } from "../key-value/delimiter.js";
import { accessText, byteLiteral, delimiterLength, suitsBytes } from "../key-value/text-access.js";
import { bindArguments, signatureOf } from "../parameters.js";
import { utf8Length } from "../spans/span-match.js";

/** Loops over the pieces of a span. A NULL span has one piece, which is NULL. */
function eachSpanPiece(text: Value, delimiter: Delimiter, { scope, columns, each }: TableContext): void {
  const { name, type } = columns[0]!;
  const access = accessText(scope, text, true);
  const [start, end] = [scope.name(`${name} start`), scope.name(`${name} end`)];
  const step = ts`${start} = ${end} + ${delimiterLength(delimiter, access)}`;
  const mayBeNull = scope.simplify(text.present) !== ALWAYS;
  const { input } = text.span!;
  const ends =
    utf8Length(delimiter.text) === 1 &&
    scope.root.constant(
      `${name} ends`,
      ts`${runtime.pieceEnds}(${input.buffer}, ${byteLiteral(delimiter.text)})`,
    );
  const index = scope.name(`${name} index`);
  scope.loop(
    ts`for (let ${start} = ${access.start}, ${end} = 0${ends ? ts`, ${index} = 0` : NOTHING}; ${start} <= ${access.end}; ${step})`,
    (body) => {
      const found = ends
        ? ts`${runtime.endOfPiece}(${ends}, ${index}++, ${start}, ${access.end})`
        : access.find(delimiter, start);
      body.add(ts`${end} = ${found};`);
      const piece = spanValue({ input, start, end }, nullable(type, mayBeNull), name);
      each(body, [piece], piece.present);
    },
  );
}

function orEmpty(scope: Scope, given: Value): Value {
  const text = hold(scope, given, "text");
  const present = scope.simplify(text.present);
  if (present === NEVER) return constantValue("", STRING);
  return present === ALWAYS
    ? text
    : heldValue(scope.constant(`${text.hint ?? "text"} or empty`, ts`${text} ?? ""`), STRING);
}

/** The same over a string. A delimiter that is code gives plain text from the data. */
function eachStringPiece(
  given: Value,
  delimiter: Delimiter | Fragment,
  { scope, columns, each }: TableContext,
): void {
  const { name, type } = columns[0]!;
  const text = hold(scope, given, "text");
  const mayBeNull = scope.simplify(text.present) !== ALWAYS;
  const whole = orEmpty(scope, text);
  const access = accessText(scope, whole, false);
  const [start, end] = [scope.name("start"), scope.name("end")];
  const isKnown = "text" in delimiter;
  const step = ts`${start} = ${end} + ${isKnown ? delimiterLength(delimiter, access) : ts`(${delimiter}.length || 1)`}`;
  scope.loop(ts`for (let ${start} = 0, ${end} = 0; ${start} <= ${access.end}; ${step})`, (body) => {
    body.add(
      ts`${end} = ${isKnown ? access.find(delimiter, start) : ts`${runtime.pieceEnd}(${whole}, ${delimiter}, ${start})`};`,
    );
    const present = mayBeNull ? text.present : ALWAYS;
    each(body, [hold(body, { type, present, code: ts`${whole}.slice(${start}, ${end})` }, name)], present);
  });
}

function eachPiece(text: Value, delimiter: Delimiter | Fragment, context: TableContext): void {
  const { scope, columns, each } = context;
  if (scope.simplify(text.present) === NEVER) each(scope, [constantValue(null, columns[0]!.type)], NEVER);
  else if (text.span && "text" in delimiter && suitsBytes(delimiter)) eachSpanPiece(text, delimiter, context);
  else eachStringPiece(text, delimiter, context);
}

const PARAMETERS = { target: STRING, separator: STRING };

export const stringSplit: TableFunction = {
  kind: "table",
  name: "STRING_SPLIT",
  signature: signatureOf(PARAMETERS),
  summary:
    "A row for each piece of `target`, empty ones too. `separator` is plain text. A NULL `target` gives one NULL.",
  examples: [
    ["SELECT x FROM (VALUES ('a--b')) AS t(s), LATERAL TABLE(string_split(s, '-')) AS u(x)", '["a","","b"]'],
  ],
  resolve(given, site) {
    const args = bindArguments("STRING_SPLIT", PARAMETERS, given, site);
    return { args, columns: [{ name: "f0", type: nullable(STRING, args[0]!.type.nullable) }] };
  },
  emit([target, separator], context) {
    const { scope } = context;
    const { constant } = separator!;
    const known = typeof constant === "string" ? textDelimiter(constant) : undefined;
    eachPiece(target!, known ?? orEmpty(scope, separator!).code, {
      ...context,
      each: (body, values) => context.each(body, values, ALWAYS),
    });
  },
};

/** Flink's SPLIT gives no pieces for empty text, just as for NULL. */
function emptyAsNull(text: Value, { scope }: Pick<TableContext, "scope">): Value {
  const type = nullable(text.type);
  if (text.span) {
    const { input, start, end } = text.span;
    const hint = text.hint ?? "text";
    const span: ByteSpan = {
      input,
      start: scope.constant(`${hint} from`, ts`${start} < ${end} ? ${start} : -1`),
      end: scope.constant(`${hint} to`, ts`${start} < ${end} ? ${end} : -1`),
    };
    return spanValue(span, type, hint);
  }
  const held = hold(scope, text, "text");
  return hold(scope, { type, present: all([held.present, isFilled(held)]), code: held.code }, "text");
}

function isFilled(text: Value): Test {
  const length = text.span ? ts`${text.span.end} - ${text.span.start}` : ts`${text}.length`;
  return { yes: ts`${length} > 0`, no: ts`${length} === 0` };
}

/** The plain delimiter that the second argument of a dialect's SPLIT stands for, if there is one. */
export function splitDelimiter(argument: string, dialect: TableContext["dialect"]): Delimiter | undefined {
  return dialect.name === "flink" ? textDelimiter(argument) : regexDelimiter(argument);
}

export const splitPieces: TableFunction = {
  kind: "table",
  name: "SPLIT PIECES",
  hidden: true,
  signature: signatureOf(PARAMETERS),
  summary: "The elements of a SPLIT on a plain delimiter, without the array.",
  examples: [["SELECT explode(split('a,b;', '[,;]'))", '["a","b",""]', "spark"]],
  resolve: stringSplit.resolve,
  emit([given, separator], context) {
    const { scope, dialect, outer } = context;
    let text = given!.span ? given! : hold(scope, given!, "text");
    const dropsEmpty = dialect.name === "flink" && text.present !== NEVER;
    if (outer) text = dropsEmpty ? emptyAsNull(text, context) : text;
    else scope.require(all([text.present, dropsEmpty ? isFilled(text) : ALWAYS]));
    eachPiece(text, splitDelimiter(separator!.constant as string, dialect)!, context);
  },
};
