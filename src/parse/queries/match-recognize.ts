import { reject } from "../../ir/diagnostic.js";
import type { ComputedColumn, MatchRecognize, PatternVariable, Relation } from "../ast.js";
import { spelling } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readExpression, readExpressions } from "../expressions/expression.js";
import { readOrderBy } from "../expressions/window.js";

/** Refuses one of the standard's forms that Flink lacks too. */
function refuse(what: string, cursor: Cursor): never {
  return reject("unsupported", `${what} is not supported in MATCH_RECOGNIZE`, cursor.span);
}

/** Reads `[[AS] alias] MATCH_RECOGNIZE (...)` after a relation, if that comes next. Nothing can use the alias. */
export function withMatchRecognize(source: Relation, cursor: Cursor): Relation {
  const opensAt = (at: number): boolean =>
    spelling(cursor.peek(at)) === "MATCH_RECOGNIZE" && spelling(cursor.peek(at + 1)) === "(";
  const ahead = [0, 1, 2].find(opensAt);
  if (ahead === undefined) return source;
  if (ahead > 1) cursor.expect("AS");
  if (ahead > 0) cursor.name("an alias");
  const { span } = cursor;
  cursor.expect("MATCH_RECOGNIZE");
  return { kind: "match", source, span, ...cursor.inside("(", readClauses) };
}

function readClauses(cursor: Cursor): Omit<MatchRecognize, "kind" | "source" | "span"> {
  const partitionBy = cursor.take("PARTITION", "BY") ? readExpressions(cursor) : [];
  if (!cursor.sees("ORDER", "BY")) cursor.expected("ORDER BY and a time");
  const orderBy = readOrderBy(cursor, readExpression);
  const measures = cursor.take("MEASURES") ? cursor.list(() => readMeasure(cursor)) : [];
  if (cursor.sees("ALL", "ROWS")) refuse("ALL ROWS PER MATCH", cursor);
  cursor.take("ONE", "ROW", "PER", "MATCH");
  const skip = cursor.take("AFTER", "MATCH", "SKIP") ? readSkip(cursor) : "next";
  cursor.expect("PATTERN");
  const pattern = cursor.inside("(", readPattern);
  const within = cursor.take("WITHIN") ? readExpression(cursor) : undefined;
  if (cursor.sees("SUBSET")) refuse("SUBSET", cursor);
  cursor.expect("DEFINE");
  const definitions = cursor.list(() => ({
    name: cursor.name("a pattern variable"),
    expression: (cursor.expect("AS"), readExpression(cursor)),
  }));
  return { partitionBy, orderBy, measures, skip, pattern, within, definitions };
}

function readMeasure(cursor: Cursor): ComputedColumn {
  // With one row for each match, the two are the same.
  if (spelling(cursor.peek(2)) === "(" && cursor.peek(1)?.kind === "word") cursor.takeAny("RUNNING", "FINAL");
  const expression = readExpression(cursor);
  cursor.expect("AS");
  return { expression, name: cursor.name("the measure's name") };
}

function readSkip(cursor: Cursor): MatchRecognize["skip"] {
  if (cursor.take("PAST", "LAST", "ROW")) return "past";
  cursor.expect("TO");
  if (cursor.take("NEXT", "ROW")) return "next";
  const to = cursor.takeAny("FIRST", "LAST") === "FIRST" ? "first" : "last";
  return { to, variable: cursor.name("a pattern variable") };
}

function readPattern(cursor: Cursor): PatternVariable[] {
  const variables: PatternVariable[] = [];
  do {
    if (cursor.sees("|")) refuse("an alternative, `|`,", cursor);
    if (cursor.sees("PERMUTE", "(")) refuse("PERMUTE", cursor);
    if (cursor.sees("{", "-")) refuse("an exclusion, `{- -}`,", cursor);
    if (cursor.sees("^") || cursor.sees("$")) refuse("an anchor", cursor);
    if (cursor.sees("(")) {
      variables.push(...cursor.inside("(", readPattern));
      if (["*", "+", "?", "{"].some((symbol) => cursor.sees(symbol)))
        refuse("a quantifier on a group", cursor);
    } else {
      const name = cursor.name("a pattern variable");
      const [least, most] = readCounts(cursor);
      variables.push({ name, least, most, isReluctant: cursor.take("?") });
    }
  } while (!cursor.done);
  return variables;
}

function readCounts(cursor: Cursor): [least: number, most: number] {
  const { span } = cursor;
  if (cursor.take("*")) return [0, Infinity];
  if (cursor.take("+")) return [1, Infinity];
  if (cursor.take("?")) return [0, 1];
  if (cursor.sees("{", "-") || !cursor.take("{")) return [1, 1];
  const least = cursor.sees(",") ? 0 : cursor.integer();
  const most = !cursor.take(",") ? least : cursor.sees("}") ? Infinity : cursor.integer();
  cursor.expect("}");
  if (most < Math.max(least, 1))
    reject("invalid-literal", "this quantifier allows no rows", cursor.since(span));
  return [least, most];
}
