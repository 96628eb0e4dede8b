import { reject } from "../../ir/diagnostic.js";
import { spanOver, type Span } from "../../ir/source.js";
import type { Expression, ExpressionOf, Identifier } from "../ast.js";
import { holdsQuery, MAX_NESTING, rejectNesting, spelling } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { operatorOf } from "../synthetic.js";
import { readInterval, seesInterval, takeIntervalFields } from "./interval.js";
import { readKeywordArguments, readUnit } from "./keyword-arguments.js";
import { infixPrecedence, PRECEDENCE } from "./precedence.js";
import { readType } from "./type.js";
import { readVariantPath } from "./variant-path.js";
import { readOrderBy, readWindow } from "./window.js";

/** Operators that may be strung together without limit, and so get one node with many operands. */
const CHAINED = new Set(["AND", "OR", "||"]);
const SYNONYMS: Readonly<Record<string, string>> = { "!=": "<>", "==": "=", REGEXP: "RLIKE" };

/** Reads an expression, stopping at any operator that binds no tighter than `floor`. */
export function readExpression(cursor: Cursor, floor = 0): Expression {
  return cursor.nested(() => {
    const start = cursor.span;
    let left = readPrefixed(cursor);
    for (let length = 0; ; length++) {
      const negated = cursor.sees("NOT");
      const shift = shiftAt(cursor);
      const word = shift ?? spelling(cursor.peek(negated ? 1 : 0));
      const precedence = infixPrecedence(word, negated, cursor.dialect);
      if (precedence <= floor) return left;
      if (length > 2 * MAX_NESTING) rejectNesting(cursor.span);
      cursor.take("NOT");
      for (let tokens = shift?.length ?? 1; tokens > 0; tokens--) cursor.next();
      if (word === "IS" && (cursor.sees("JSON") || cursor.sees("NOT", "JSON"))) {
        left = readJsonTest(cursor, left);
        continue;
      }
      if (/^I?LIKE$/.test(word) && seesPatternList(cursor)) {
        left = readPatternList(cursor, word, left, negated);
        continue;
      }
      const written = SYNONYMS[word] ?? word;
      const quantified = readQuantified(cursor, written, left);
      if (quantified) left = quantified;
      else if (word === "BETWEEN") left = readBetween(cursor, left, precedence, start);
      else {
        const [name, operands] = readRightSide(cursor, written, precedence);
        left = operatorOf(name, [left, ...operands], cursor.since(start));
      }
      if (negated) left = operatorOf("NOT", [left], left.span);
    }
  });
}

/** The lexer leaves `>>` as two tokens, since it also closes nested types. */
function shiftAt(cursor: Cursor): string | undefined {
  const touches = (i: number): boolean =>
    i === 0 || cursor.peek(i)!.span.start === cursor.peek(i - 1)!.span.end;
  return ["<<", ">>>", ">>"].find(
    (symbol) => cursor.sees(...symbol) && [...symbol].every((_, i) => touches(i)),
  );
}

const seesPatternList = (cursor: Cursor): boolean =>
  cursor.dialect.name === "spark" && ["ANY", "SOME", "ALL"].some((word) => cursor.sees(word, "("));

/** The rest of `text [NOT] LIKE ANY (...)` or `ALL (...)`. The NOT belongs to each pattern. */
function readPatternList(cursor: Cursor, like: string, text: Expression, negated: boolean): Expression {
  const connective = cursor.takeAny("ANY", "SOME", "ALL") === "ALL" ? "AND" : "OR";
  const patterns = cursor.inside("(", readExpressions);
  const span = cursor.since(text.span);
  const tests = patterns
    .map((pattern) => operatorOf(like, [text, pattern], span))
    .map((test) => (negated ? operatorOf("NOT", [test], span) : test));
  return tests.length === 1 ? tests[0]! : operatorOf(connective, tests, span);
}

function readBetween(cursor: Cursor, value: Expression, precedence: number, start: Span): Expression {
  const isSymmetric =
    cursor.dialect.name === "flink" &&
    spelling(cursor.peek(1)) !== "AND" &&
    cursor.takeAny("SYMMETRIC", "ASYMMETRIC") === "SYMMETRIC";
  const low = readExpression(cursor, precedence);
  cursor.expect("AND");
  const high = readExpression(cursor, precedence);
  const span = cursor.since(start);
  const between = operatorOf("BETWEEN", [value, low, high], span);
  return isSymmetric
    ? operatorOf("OR", [between, operatorOf("BETWEEN", [value, high, low], span)], span)
    : between;
}

const OPPOSITES: Readonly<Record<string, string>> = {
  "=": "<>",
  "<>": "=",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
};

/** The rest of `x IN (query)`, `x > SOME (query)` or `x > ALL (query)`, if one of them comes next. */
function readQuantified(cursor: Cursor, word: string, operand: Expression): Expression | undefined {
  if (word === "IN" && holdsQuery(cursor.peek()))
    return readSubquery(cursor, { operator: "=", operand }, operand.span);
  const quantifier = OPPOSITES[word] && holdsQuery(cursor.peek(1)) && cursor.takeAny("SOME", "ANY", "ALL");
  if (!quantifier) return undefined;
  const isAll = quantifier === "ALL";
  const some = readSubquery(cursor, { operator: isAll ? OPPOSITES[word]! : word, operand }, operand.span);
  return isAll ? operatorOf("NOT", [some], some.span) : some;
}

function readSubquery(cursor: Cursor, asks: ExpressionOf<"subquery">["asks"], start: Span): Expression {
  const read = cursor.readQuery ?? reject("unsupported", "a subquery can stand only in a query", cursor.span);
  return { kind: "subquery", query: cursor.inside("(", read), asks, span: cursor.since(start) };
}

function readJsonTest(cursor: Cursor, text: Expression): Expression {
  const negated = cursor.take("NOT");
  const { span } = cursor.next();
  const value = cursor.takeAny("VALUE", "OBJECT", "ARRAY", "SCALAR") ?? "VALUE";
  const test = operatorOf("IS JSON", [text, { kind: "string", value, span }], cursor.since(text.span));
  return negated ? operatorOf("NOT", [test], test.span) : test;
}

function readRightSide(cursor: Cursor, word: string, precedence: number): [string, Expression[]] {
  const operand = (): Expression => readExpression(cursor, precedence);
  switch (word) {
    case "IS": {
      const is = cursor.take("NOT") ? "IS NOT" : "IS";
      if (cursor.take("DISTINCT", "FROM")) return [`${is} DISTINCT FROM`, [operand()]];
      const what =
        cursor.takeAny("NULL", "TRUE", "FALSE", "UNKNOWN") ??
        cursor.expected("NULL, TRUE, FALSE or DISTINCT FROM");
      return [`${is} ${what === "UNKNOWN" ? "NULL" : what}`, []];
    }
    case "IN":
      if (cursor.peek()?.kind === "parameter") return ["IN :LIST", [readParameter(cursor)]];
      return [word, cursor.inside("(", readExpressions)];
    case "SIMILAR":
    case "LIKE":
    case "ILIKE":
      if (word === "SIMILAR") cursor.expect("TO");
      return [word, [operand(), ...(cursor.take("ESCAPE") ? [operand()] : [])]];
    default: {
      const operands = [operand()];
      while (CHAINED.has(word) && cursor.take(word)) operands.push(operand());
      return [word, operands];
    }
  }
}

export function readExpressions(cursor: Cursor): Expression[] {
  return cursor.list(() => readExpression(cursor));
}

function readPrefixed(cursor: Cursor): Expression {
  const start = cursor.span;
  if (cursor.take("NOT") || (cursor.dialect.hiveStrings && cursor.take("!"))) {
    return operatorOf("NOT", [readExpression(cursor, PRECEDENCE.not)], cursor.since(start));
  }
  const sign = cursor.takeAny("-", "+", "~");
  if (!sign) return readPostfixes(cursor, readPrimary(cursor));
  // The sign belongs to the number, or the least INT would be a BIGINT.
  if (sign === "-" && cursor.peek()?.kind === "number") {
    return readPostfixes(cursor, {
      kind: "number",
      text: `-${cursor.next().value}`,
      span: cursor.since(start),
    });
  }
  return operatorOf(
    sign === "~" ? sign : `UNARY ${sign}`,
    [readExpression(cursor, PRECEDENCE.sign)],
    cursor.since(start),
  );
}

function readPostfixes(cursor: Cursor, primary: Expression): Expression {
  let object = primary;
  for (let length = 0; ; length++) {
    if (length > MAX_NESTING) rejectNesting(cursor.span);
    if (cursor.sees("[")) {
      object = operatorOf("[]", [object, cursor.inside("[", readExpression)], cursor.since(primary.span));
    } else if (cursor.take(".", "*")) {
      return readStar(cursor, object, primary.span);
    } else if (cursor.take(".")) {
      const word = cursor.peek()?.kind === "word" ? cursor.next() : undefined;
      const member = word ? { name: word.value, span: word.span } : cursor.name();
      object = { kind: "member", object, member, span: spanOver(primary.span, member.span) };
    } else if (cursor.dialect.hiveStrings && cursor.take("::")) {
      object = {
        kind: "cast",
        operand: object,
        type: readType(cursor),
        lenient: false,
        span: cursor.since(primary.span),
      };
    } else if (cursor.dialect.hiveStrings && (cursor.sees(":") || cursor.peek()?.kind === "parameter")) {
      object = operatorOf(":", [object, ...readVariantPath(cursor)], cursor.since(primary.span));
    } else return object;
  }
}

function readPrimary(cursor: Cursor): Expression {
  const span = cursor.span;
  const kind = cursor.peek()?.kind;
  if (kind === "number") return { kind, text: cursor.next().value, span };
  if (kind === "parameter") return readParameter(cursor);
  if (kind === "string") {
    let value = cursor.next().value;
    while (cursor.dialect.hiveStrings && cursor.peek()?.kind === "string") value += cursor.next().value;
    return { kind, value, span: cursor.since(span) };
  }
  if (cursor.take("NULL")) return { kind: "null", span };
  if (cursor.sees("TRUE") || cursor.sees("FALSE"))
    return { kind: "boolean", value: spelling(cursor.next()) === "TRUE", span };
  if (cursor.take("*")) return readStar(cursor, undefined, span);
  if (cursor.take("CASE")) return readCase(cursor, span);
  if (holdsQuery(cursor.peek())) return readSubquery(cursor, "value", span);
  if (holdsQuery(cursor.peek(1)) && cursor.take("EXISTS")) return readSubquery(cursor, "exists", span);
  if (cursor.sees("(")) {
    const { args: items, labels } = cursor.inside("(", (inner) => readLabelled(inner, 2));
    const [only] = items;
    const isDifference = items.length === 1 && only?.kind === "operator" && only.operator === "-";
    const unit = isDifference && cursor.dialect.name === "flink" ? takeIntervalFields(cursor) : undefined;
    if (isDifference && unit)
      return operatorOf(
        unit.fields[0] === "YEAR" ? "MONTH DIFFERENCE" : "TIME DIFFERENCE",
        only.operands,
        cursor.since(span),
      );
    return items.length === 1
      ? { ...items[0]!, span }
      : { ...call({ name: "ROW", span }, items, span), labels };
  }
  return readNamed(cursor);
}

/** What follows a `*`. */
function readStar(cursor: Cursor, qualifier: Expression | undefined, start: Span): Expression {
  const readPath = (inner: Cursor): Identifier[] => [
    inner.name("a column"),
    ...(inner.take(".") ? readPath(inner) : []),
  ];
  const except = cursor.take("EXCEPT")
    ? cursor.inside("(", (inner) => inner.list(() => readPath(inner)))
    : undefined;
  return { kind: "star", qualifier, except, span: cursor.since(start) };
}

/** The fields of a row. Spark may name them, unless there is just one in plain brackets. */
function readLabelled(cursor: Cursor, least: number): { args: Expression[]; labels: (string | undefined)[] } {
  const fields = cursor.list(() => {
    const value = readExpression(cursor);
    return { value, label: cursor.dialect.name === "spark" && cursor.take("AS") ? cursor.name() : undefined };
  });
  const stray = fields.length < least ? fields[0]?.label : undefined;
  if (stray)
    reject("syntax", "a value in brackets can't have a name", stray.span, "write struct(... AS name)");
  return { args: fields.map(({ value }) => value), labels: fields.map(({ label }) => label?.name) };
}

export function readParameter(cursor: Cursor): ExpressionOf<"parameter"> {
  const { value, span } = cursor.next();
  return { kind: "parameter", name: value.slice(1), span };
}

/** A column, a call, or a form that starts like one. */
function readNamed(cursor: Cursor): Expression {
  const span = cursor.span;
  const word = spelling(cursor.peek());
  const following = cursor.peek(1);
  if (/^(DATE|TIME|TIMESTAMP(_[LN]TZ)?)$/.test(word) && following?.kind === "string") {
    return { kind: "typed", type: readType(cursor), value: cursor.next().value, span: cursor.since(span) };
  }
  if (word === "X" && following?.kind === "string" && following.span.start === span.end) {
    cursor.next();
    return {
      kind: "typed",
      type: { kind: "bytes", nullable: false },
      value: cursor.next().value,
      span: cursor.since(span),
    };
  }
  if (seesInterval(cursor)) return readInterval(cursor);
  const name = cursor.name("an expression");
  if ((word === "ARRAY" || word === "MAP") && !cursor.dialect.hiveStrings && cursor.sees("[")) {
    return call(name, cursor.inside("[", readExpressions), cursor.since(span));
  }
  if (!cursor.sees("(")) return { kind: "name", ...name };
  if (
    /^(FLOOR|CEIL(ING)?)$/.test(word) &&
    following?.kind === "group" &&
    spelling(following.items.at(-2)) === "TO"
  ) {
    const operands = cursor.inside("(", (inner) => [
      readExpression(inner),
      (inner.expect("TO"), readUnit(inner)),
    ]);
    return operatorOf(`${word.replace("ING", "")} TO`, operands, cursor.since(span));
  }
  if (word !== "CAST" && word !== "TRY_CAST") return readCall(cursor, name);
  return cursor.inside("(", (inner) => {
    const operand = readExpression(inner);
    inner.expect("AS");
    return {
      kind: "cast",
      operand,
      type: readType(inner),
      lenient: word === "TRY_CAST",
      span: cursor.since(span),
    };
  });
}

function call(callee: Identifier, args: readonly Expression[], span: Span): ExpressionOf<"call"> {
  return { kind: "call", callee, args, distinct: false, filter: undefined, span };
}

/** Reads what follows a function's name. */
export function readCall(cursor: Cursor, callee: Identifier): ExpressionOf<"call"> {
  const group = cursor.peek();
  if (holdsQuery(group) && !/^(\(|FROM)$/.test(spelling(group.items[0])))
    reject(
      "syntax",
      "a subquery as an argument needs brackets of its own",
      cursor.span,
      `write ${callee.name}((SELECT ...))`,
    );
  const parsed = cursor.inside("(", (inner) => {
    const distinct = inner.take("DISTINCT");
    if (!distinct && inner.peek(1) && inner.peek(1)?.kind !== "symbol") inner.take("ALL");
    const isRow = callee.name.toUpperCase() === "STRUCT" && !inner.done;
    const special = isRow ? readLabelled(inner, 1) : readKeywordArguments(inner, callee, readExpression);
    const argumentNames: (Identifier | undefined)[] = [];
    const readNamedArgument = (): Expression => {
      argumentNames.push(spelling(inner.peek(1)) === "=>" ? inner.name("a parameter") : undefined);
      if (argumentNames.at(-1)) inner.next();
      return readArgument(inner);
    };
    return {
      ...call(callee, inner.done ? [] : inner.list(readNamedArgument), callee.span),
      argumentNames,
      distinct,
      ...special,
      nulls: readNullTreatment(inner),
    };
  });
  const order = cursor.take("WITHIN", "GROUP")
    ? cursor.inside("(", (inner) => readOrderBy(inner, readExpression))
    : undefined;
  let filter: Expression | undefined;
  if (cursor.sees("FILTER", "(") && cursor.take("FILTER")) {
    filter = cursor.inside("(", (inner) => (inner.expect("WHERE"), readExpression(inner)));
  }
  const nulls = parsed.nulls ?? readNullTreatment(cursor);
  const over = cursor.peek(1) && cursor.take("OVER") ? readWindow(cursor, readExpression) : undefined;
  return { ...parsed, order, filter, nulls, over, span: cursor.since(callee.span) };
}

function readNullTreatment(cursor: Cursor): ExpressionOf<"call">["nulls"] {
  return (["IGNORE", "RESPECT"] as const).find((word) => cursor.take(word, "NULLS"));
}

function readArgument(cursor: Cursor): Expression {
  if (spelling(cursor.peek(1)) !== "->") return readExpression(cursor);
  const start = cursor.span;
  const parameters = cursor.sees("(") ? cursor.names() : [cursor.name("a parameter")];
  cursor.expect("->");
  return { kind: "lambda", parameters, body: readExpression(cursor), span: cursor.since(start) };
}

function readCase(cursor: Cursor, start: Span): Expression {
  const subject = cursor.sees("WHEN") ? undefined : readExpression(cursor);
  const branches = [];
  do {
    cursor.expect("WHEN");
    const values =
      subject && cursor.dialect.name === "flink" ? readExpressions(cursor) : [readExpression(cursor)];
    cursor.expect("THEN");
    const then = readExpression(cursor);
    branches.push(...values.map((when) => ({ when, then })));
  } while (cursor.sees("WHEN"));
  const otherwise = cursor.take("ELSE") ? readExpression(cursor) : undefined;
  cursor.expect("END");
  return { kind: "case", subject, branches, otherwise, span: cursor.since(start) };
}
