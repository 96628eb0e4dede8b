// Spark's pipe syntax. Each `|> step` is read as an ordinary query, whose FROM is what the steps before it give.
import { reject } from "../../ir/diagnostic.js";
import type { Span } from "../../ir/source.js";
import type { ExpressionOf, FromItem, Query, QueryBody, Select, SelectItem } from "../ast.js";
import { spelling, type Item } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readExpression } from "../expressions/expression.js";
import { fromOf, selectAll } from "../synthetic.js";
import { endOf, wordsAt } from "./mask.js";

type Rows = readonly FromItem[];
type ReadClauses = (items: readonly Item[]) => Query;

/** Cuts a query at each `|>`. */
export function pipeSteps(items: readonly Item[]): Item[][] {
  const steps: Item[][] = [[]];
  for (let at = 0; at < items.length; at++) {
    if (spelling(items[at]) !== "|" || spelling(items[at + 1]) !== ">") steps.at(-1)!.push(items[at]!);
    else if (at + 2 < items.length && steps.at(-1)!.length > 0) steps.push((at++, []));
    else reject("syntax", "`|>` stands between a query and a step, such as WHERE", items[at]!.span);
  }
  return steps;
}

export function readPipe(cursor: Cursor, [first, ...steps]: readonly Item[][], read: ReadClauses): Query {
  const start = read(first!);
  const source = { ...start, with: [] };
  const isFromAlone = start.body.kind === "select" && !first!.some((item) => spelling(item) === "SELECT");
  const rows = steps.reduce(
    (input: Rows, step) => cursor.over(step, endOf(step), (inner) => readStep(inner, input, read)),
    isFromAlone ? keepingTables(source) : fromOf({ kind: "subquery", query: source }, start.span),
  );
  return { ...selectAll(rows, start.span), with: start.with };
}

/** The rows of a `SELECT *, ...`, whose columns still go by their tables' names. */
function keepingTables(query: Query, change: Partial<ExpressionOf<"star">> = {}): Rows {
  const select = query.body as Select;
  const [star, ...added] = select.items;
  const expression = { ...(star!.expression as ExpressionOf<"star">), ...change, isPiped: true };
  const body = { ...select, items: [{ expression, aliases: [] }, ...added] };
  return fromOf({ kind: "subquery", query: { ...query, body }, isPiped: true }, query.span);
}

function readStep(cursor: Cursor, input: Rows, read: ReadClauses): Rows {
  const { span } = cursor;
  const plain = (query: Query): Rows => fromOf({ kind: "subquery", query }, span);
  const readAfter = (words: string, items = cursor.rest()): Query =>
    read([...wordsAt(words, span), ...items]);
  const changed = (rows: Rows, change: Partial<ExpressionOf<"star">>): Rows =>
    keepingTables(selectAll(rows, span), change);

  if (cursor.sees("SELECT")) return plain(fed(read(cursor.rest()), input));
  if (cursor.take("EXTEND")) return keepingTables(fed(readAfter("SELECT * ,"), input));
  if (cursor.take("AGGREGATE")) return plain(readAggregate(cursor.rest(), input, readAfter, span));
  if (cursor.take("DROP")) return changed(input, { except: cursor.list(() => [cursor.name("a column")]) });
  if (cursor.take("SET"))
    return cursor
      .list(() => ({
        except: [[cursor.name("a column")]],
        replacement: (cursor.expect("="), readExpression(cursor)),
      }))
      .reduce(changed, input);
  if (cursor.take("AS"))
    return [{ ...fromOf({ kind: "joined", items: input }, span)[0]!, alias: cursor.name("an alias") }];
  if (!STEPS.test(spelling(cursor.peek()))) cursor.expected("a step, such as SELECT, WHERE or JOIN");

  const query = readAfter("SELECT * FROM input");
  const { body } = query;
  if (body.kind !== "select") return plain({ ...query, body: withInput(body, input) });
  return keepingTables({ ...query, body: withInput(body, input) });
}

const STEPS =
  /^(WHERE|ORDER|SORT|CLUSTER|DISTRIBUTE|LIMIT|OFFSET|(UN)?PIVOT|TABLESAMPLE|UNION|EXCEPT|MINUS|INTERSECT|JOIN|NATURAL|INNER|CROSS|LEFT|RIGHT|FULL|SEMI|ANTI)$/;

/** A select list over the rows so far. */
function fed(query: Query, input: Rows): Query {
  const { body } = query;
  if (body.kind !== "select" || body.from.length > 0 || body.where || body.groupBy || body.having)
    reject("syntax", "this step takes only a list of values", query.span, "put `|>` before the next clause");
  return { ...query, body: { ...body, from: input } };
}

/** Puts the rows so far in the place of the first table. */
function withInput(body: QueryBody, input: Rows): QueryBody {
  if (body.kind === "set")
    return { ...body, operands: body.operands.with(0, withInput(body.operands[0]!, input)) };
  const replaced = ([first, ...others]: Rows): Rows => {
    const { relation } = first!;
    return "input" in relation
      ? [{ ...first!, relation: { ...relation, input: replaced(relation.input) } }, ...others]
      : [...input, ...others];
  };
  return { ...(body as Select), from: replaced((body as Select).from) };
}

/** The keys come first in its result. They may have aliases, and a number among them means a column of the input. */
function readAggregate(
  items: readonly Item[],
  input: Rows,
  readAfter: (words: string, items: readonly Item[]) => Query,
  span: Span,
): Query {
  const listed = (list: readonly Item[]): readonly SelectItem[] =>
    list.length > 0 ? (fed(readAfter("SELECT", list), input).body as Select).items : [];
  const at = items.findIndex((item, i) => spelling(item) === "GROUP" && spelling(items[i + 1]) === "BY");
  const aggregates = listed(at < 0 ? items : items.slice(0, at));
  const keys = listed(at < 0 ? [] : items.slice(at + 2)).map(({ expression, aliases }): SelectItem => {
    if (expression.kind !== "number" || !/^\d+$/.test(expression.text)) return { expression, aliases };
    const position = Number(expression.text);
    return { expression: { kind: "star", qualifier: undefined, position, span: expression.span }, aliases };
  });
  if (keys.length + aggregates.length === 0) reject("syntax", "AGGREGATE needs an aggregate or a key", span);
  const groupBy = keys.map(
    ({ expression }, i) => ({ kind: "number", text: `${i + 1}`, span: expression.span }) as const,
  );
  const query = selectAll(input, span);
  return { ...query, body: { ...query.body, items: [...keys, ...aggregates], groupBy } };
}
